import { TimeZone } from '#lib/values';

/** Hours east of UTC. Where a name has several meanings, the most usual in markets comes first. */
const HOURS: Record<string, readonly number[]> = {
  ...{ Z: [0], UTC: [0], GMT: [0], WET: [0], WEST: [1], BST: [1, 6] },
  ...{ CET: [1], MEZ: [1], CEST: [2], MESZ: [2], EET: [2], EEST: [3], MSK: [3], SAST: [2] },
  ...{
    EST: [-5],
    EDT: [-4],
    CST: [-6, 8],
    CDT: [-5],
    MST: [-7],
    MDT: [-6],
    PST: [-8, 8],
    PDT: [-7],
    BRT: [-3],
  },
  ...{ IST: [5.5, 1, 2], NPT: [5.75], HKT: [8], SGT: [8], JST: [9], KST: [9] },
  ...{ AEST: [10], AEDT: [11], NZST: [12], NZDT: [13] },
};

/** These follow summer time. */
const REGIONS: Record<string, string> = {
  ET: 'America/New_York',
  CT: 'America/Chicago',
  MT: 'America/Denver',
  PT: 'America/Los_Angeles',
};

/** Above a column, the name of a zone's winter time stands for the whole year. */
const IN_HEADERS: Record<string, string> = {
  ...REGIONS,
  ...{ EST: 'ET', CET: 'Europe/Berlin', MEZ: 'Europe/Berlin' },
};

/** The offsets in seconds that a zone's name may stand for, or the region whose clocks it follows. */
export type NamedZone = { offsets: readonly number[] } | { region: string };

export const ZONE_NAME = `(?:${[...Object.keys(HOURS), ...Object.keys(REGIONS)].join('|')}|[A-Z]{2,12}/[A-Z_/]{2,30}(?:[+-]\\d\\d?)?)`;

export function zoneNamed(name: string): NamedZone | undefined {
  const hours = HOURS[name.toUpperCase()];
  if (hours) return { offsets: hours.map((east) => east * 3600) };
  const region = REGIONS[name.toUpperCase()] ?? name;
  return TimeZone.exists(region) ? { region } : undefined;
}

const HEADER_ENDING = new RegExp(
  `(?<![a-z/])(${ZONE_NAME}|(?:UTC|GMT) ?[+-]\\d\\d?(?::?\\d\\d)?)(?: time)?\\W*$`,
  'i',
);

/** The zone at the end of a header such as `Time (ET)`, `Date(UTC+8)` or `timeUtc`, as it would follow a time. */
export function zoneInHeader(header: string): string | undefined {
  const written = HEADER_ENDING.exec(header.slice(-60).replace(/(?<=[a-z])(?=U(?:tc|TC)$)/, ' '))?.[1];
  if (written === undefined || /^z$/i.test(written) || (written.includes('/') && !zoneNamed(written))) {
    return undefined;
  }
  return IN_HEADERS[written.toUpperCase()] ?? written;
}
