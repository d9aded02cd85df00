// The program of the process that `fairtape start` forks for exports, imports and back-tests.
import { runBackOffice } from '#lib/service-kit';
import { loadServices } from '../all-services.js';

runBackOffice(loadServices);
