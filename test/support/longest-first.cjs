const { basename } = require('node:path');
const { default: Sequencer } = require('@jest/test-sequencer');

/** The files that take longest, in that order. Jest learns this only from a cache, which a fresh clone lacks. */
const LONGEST = ['console', 'chaos', 'sealing', 'rebuild', 'upkeep', 'demo-day'];

function rank({ path }) {
  const place = LONGEST.indexOf(basename(path, '.test.js'));
  if (place >= 0) return place;
  return LONGEST.length + (/[\\/]integration[\\/][^\\/]+$/.test(path) ? 0 : 1);
}

/** The short unit tests come last, so that all workers end together. */
module.exports = class LongestFirst extends Sequencer {
  sort(tests) {
    return super.sort(tests).sort((one, other) => rank(one) - rank(other));
  }
};
