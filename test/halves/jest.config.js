// `npm run test:unit`: all unit tests, as two files. `npm test` runs each file in a sandbox of its own.
import config, { compiled } from '../../jest.config.js';

export default {
  ...compiled,
  rootDir: '../..',
  testTimeout: config.testTimeout,
  maxWorkers: 2,
  testMatch: ['<rootDir>/test/halves/{first,second}.js'],
};
