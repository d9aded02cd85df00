import { describeUnitFiles, FIRST_HALF } from './unit-files.js';

describeUnitFiles((path) => FIRST_HALF.test(path));
