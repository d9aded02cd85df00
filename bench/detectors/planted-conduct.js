import { addSeconds } from '#lib/values';
import { Market } from './market.js';
import { alertsIn } from './planted-day.js';
import { seededRandom } from './random-day.js';

const ACCOUNTS = ['own', 'client', 'market-maker'];

/** Each case has members of its own as far as they last, and half of the time one of their everyday traders. */
function stagesFor(cases, market, commands, random) {
  const sizes = commands.flatMap(({ quantity }) => quantity ?? []).sort((one, other) => one - other);
  const lots = (least, most) => random.whole(least, most) * sizes[Math.floor(sizes.length / 2)];
  const members = market.venue.members
    .map(({ id }) => [random.next(), id])
    .sort()
    .map(([, id]) => id);
  const strangers = members.splice(0, 12);
  const stranger = () => {
    const member = strangers[random.whole(0, strangers.length - 1)];
    return { label: 'crowd', member, trader: `${member}-X${random.whole(1, 50)}` };
  };
  return cases.map((planted, index) => {
    const [label, account] = [`case-${index}`, ACCOUNTS[random.whole(0, 2)]];
    const parties = [0, 17, 31].map((offset) => {
      const member = members[(index + offset) % members.length];
      const isEveryday = offset === 0 && random.next() < 0.5;
      return { label, member, account, trader: `${member}-${isEveryday ? 'T3' : label}` };
    });
    return { planted, label, stage: { market, random, lots, parties, stranger } };
  });
}

/**
 * Plays a day with the cases' episodes in it, one at a time, and at most one case at the close. The day's own orders go
 * on between an episode's steps, unless it `waits`. A case has fired if it is in a medium or high alert of its detector.
 */
export function playConduct({ venue, commands }, cases, seed, { waits = false } = {}) {
  const random = seededRandom(seed);
  const market = new Market(venue, commands[0].at);
  const plants = stagesFor(cases, market, commands, random);
  const closeAt = commands.findIndex(({ phase }) => phase === 'closing-auction' || phase === 'post-trading');
  const continuous = closeAt < 0 ? commands : commands.slice(0, closeAt);
  const due = plants
    .flatMap((plant) => (plant.planted.when ? [] : Array(random.whole(...plant.planted.times)).fill(plant)))
    .map((plant) => ({ plant, from: random.between(0.1, 0.85) * continuous.length }))
    .sort((one, other) => other.from - one.from);
  const playThrough = ({ planted, stage }) => {
    for (const seconds of planted.play(stage)) market.wait(seconds);
  };

  let episode;
  continuous.forEach((command, index) => {
    while (episode && episode.at <= command.at) {
      market.now = episode.at;
      const { done, value } = episode.steps.next();
      episode = done ? undefined : { ...episode, at: addSeconds(episode.at, value) };
    }
    market.play(command);
    if (episode || !(due.at(-1)?.from <= index) || market.phase !== 'trading' || !market.isDeep) return;
    const { plant } = due.pop();
    if (waits) playThrough(plant);
    else episode = { at: market.now, plant, steps: plant.planted.play(plant.stage) };
  });

  const atClose = plants.find(({ planted }) => planted.when === 'close');
  if (atClose) playThrough(atClose);
  else for (const command of commands.slice(continuous.length)) market.play(command);
  if (market.phase !== 'post-trading') market.setPhase('post-trading');

  const alerts = alertsIn(market.events);
  const outcomes = plants
    .filter((plant) => plant !== episode?.plant && !due.some((left) => left.plant === plant))
    .map(({ planted, label }) => ({
      planted,
      label,
      fired: alerts.some(
        ({ detector, severity, labels }) =>
          detector === planted.detector && severity !== 'low' && labels.has(label),
      ),
    }));
  return { events: market.events, alerts, outcomes };
}
