// Loaded into a service: its system clock is CLOCK_AHEAD_SECONDS ahead, and each SIGUSR2 steps it a day ahead or back.
const { now } = Date;
let [aheadMillis, isStepped] = [1000 * (process.env.CLOCK_AHEAD_SECONDS ?? 0), false];

Date.now = () => now() + aheadMillis;
process.on('SIGUSR2', () => {
  isStepped = !isStepped;
  aheadMillis += isStepped ? 86_400_000 : -86_400_000;
});
