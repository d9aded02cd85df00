import type { TimedCommand } from '#lib/kernel';
import { addSeconds, type Instant, TimeZone } from '#lib/values';
import * as abuse from './abuse-scenes.js';
import { demoVenue } from './demo-venue.js';
import * as mistrades from './mistrade-scenes.js';
import { otherEngine } from './observed-scenes.js';
import { TradingFloor } from './trading-floor.js';

const LENGTH_MINUTES = 100;

/** By the minute. What happens last is left open, for the user to take up. */
const SCENES: [minute: number, play: (floor: TradingFloor) => void][] = [
  [2, mistrades.firstPricesOfTheLegs],
  [6, abuse.lawfulCross],
  [9, abuse.crossWithoutRequest],
  [12, (floor) => mistrades.fatFinger(floor, 'fat-finger', 'DOGWOOD', 'FDAX-1', 130)],
  [14, (floor) => mistrades.apply(floor, 'fat-finger', 'DOGWOOD', 'fat-finger')],
  [16, (floor) => mistrades.decide(floor, 'fat-finger')],
  [19, (floor) => mistrades.fatFinger(floor, 'unnoticed', 'CEDAR', 'FDAX-1', 150)],
  [22, (floor) => abuse.arrangedTrade(floor, 35)],
  [24, abuse.unusedRequest],
  [27, abuse.layering],
  [30, abuse.washTrade],
  [33, (floor) => abuse.arrangedTrade(floor, 28)],
  [36, mistrades.takeover],
  [40, abuse.layering],
  [43, abuse.ring],
  [46, (floor) => abuse.arrangedTrade(floor, 42)],
  [48, mistrades.butterflyCorrection],
  [53, (floor) => mistrades.lateCorrection(floor, 'unnoticed')],
  [55, otherEngine],
  [57, abuse.crossTooEarly],
  [60, (floor) => mistrades.fatFinger(floor, 'overlooked', 'DOGWOOD', 'FDAX-1', 160)],
  [62, abuse.trailingWall],
  [64, (floor) => abuse.arrangedTrade(floor, 31)],
  [66, abuse.quoteStuffing],
  [68, mistrades.optionByModel],
  [70, abuse.frontRunning],
  [72, abuse.moneyPass],
  [74, abuse.layering],
  [76, abuse.momentumIgnition],
  [78, mistrades.groundlessApplication],
  [80, abuse.moneyPass],
  [82, (floor) => abuse.arrangedTrade(floor, 37)],
  [84, abuse.largeMeeting],
  [87, abuse.markingTheClose],
  [92, (floor) => mistrades.fatFinger(floor, 'slipped', 'ALDER', 'FGBL-1', 45)],
  [95, (floor) => mistrades.apply(floor, 'undecided', 'ALDER', 'slipped')],
  [97, (floor) => mistrades.fatFinger(floor, 'just-now', 'DOGWOOD', 'FGBL-1', 40)],
];

/** The venue moves east when Berlin's midnight would cut the demo in two, or end it while it is being tried. */
function zoneAt(now: Instant): string {
  const time = TimeZone.named('Europe/Berlin').timeOf(now);
  return time >= '02:00' && time < '21:00' ? 'Europe/Berlin' : 'Asia/Tokyo';
}

/** A trading day that is the same every time, except that it ends just before `now`. */
export function demoDay(now: Instant): TimedCommand[] {
  const floor = new TradingFloor(addSeconds(now, -60 * LENGTH_MINUTES));
  const zone = zoneAt(now);
  floor.send({ type: 'defineVenue', ...demoVenue(zone, TimeZone.named(zone).dayOf(now)), actor: 'demo' });
  for (const [minute, play] of SCENES) {
    floor.tradeUntil(minute);
    play(floor);
  }
  floor.tradeUntil(LENGTH_MINUTES - 0.5);
  return floor.commands;
}
