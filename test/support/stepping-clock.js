// Loaded into a service: its system clock is CLOCK_AHEAD_SECONDS ahead, and each SIGUSR2 steps it ahead or back again,
// by CLOCK_STEP_SECONDS or a day. With CLOCK_STEPS_LIKE_SLEEP the uptime steps too, and so the service follows.
import { syncBuiltinESMExports } from 'node:module';
import os from 'node:os';

const { CLOCK_AHEAD_SECONDS = 0, CLOCK_STEP_SECONDS = 86_400, CLOCK_STEPS_LIKE_SLEEP } = process.env;
const [{ now }, { uptime }] = [Date, os];
let stepSeconds = 0;

Date.now = () => now() + 1000 * (Number(CLOCK_AHEAD_SECONDS) + stepSeconds);
if (CLOCK_STEPS_LIKE_SLEEP) {
  os.uptime = () => uptime() + stepSeconds;
  syncBuiltinESMExports();
}
process.on('SIGUSR2', () => (stepSeconds = stepSeconds === 0 ? Number(CLOCK_STEP_SECONDS) : 0));
