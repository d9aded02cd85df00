// node --import years-later.js: the process takes it to be six years from now.
const AHEAD_MILLIS = 6 * 365 * 86_400_000;

globalThis.Date = class extends Date {
  constructor(...given) {
    super(...(given.length > 0 ? given : [Date.now() + AHEAD_MILLIS]));
  }
};
