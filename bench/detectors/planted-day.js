import { Market } from './market.js';
import { seededRandom } from './random-day.js';

/** Plays a day with the cases planted in it, at most one of them at the close. Says which were played and fired. */
export function playPlanted({ venue, commands }, cases, seed) {
  const random = seededRandom(seed);
  const market = new Market(venue, commands[0].at);
  const sizes = commands.flatMap(({ quantity }) => quantity ?? []).sort((one, other) => one - other);
  const lots = (least, most) => random.whole(least, most) * sizes[Math.floor(sizes.length / 2)];
  const plants = cases.map((planted, index) => {
    const label = `case-${index}`;
    const crowd = market.venue.members
      .map(({ id }) => ({ place: random.next(), party: { label, member: id, trader: `${id}-${label}` } }))
      .sort((one, other) => one.place - other.place)
      .map(({ party }) => party);
    return { planted, label, played: 0, stage: { market, random, lots, crowd, parties: crowd.slice(0, 4) } };
  });
  const play = (plant) => {
    plant.planted.play(plant.stage);
    plant.played++;
  };

  const closeAt = commands.findIndex(({ phase }) => phase === 'closing-auction' || phase === 'post-trading');
  const continuous = closeAt < 0 ? commands : commands.slice(0, closeAt);
  let due = plants
    .flatMap((plant) => (plant.planted.when === 'close' ? [] : Array(plant.planted.times).fill(plant)))
    .map((plant) => ({ plant, from: random.between(0.1, 0.8) * continuous.length }));
  continuous.forEach((command, index) => {
    market.play(command);
    // Looking at the spread takes a pass over the book.
    if (market.phase !== 'trading' || index % 10 > 0 || !due.some(({ from }) => from <= index)) return;
    const { spread } = market;
    const fits = ({ when }) => (when === 'one-tick' ? spread === 1 : spread >= 2);
    const next = due.find(({ plant, from }) => from <= index && fits(plant.planted));
    if (next) play(next.plant);
    due = due.filter((episode) => episode !== next);
  });

  const atClose = plants.find(({ planted }) => planted.when === 'close');
  if (atClose) play(atClose);
  else for (const command of commands.slice(continuous.length)) market.play(command);
  if (market.phase !== 'post-trading') market.setPhase('post-trading');

  const alerts = alertsIn(market.events);
  const outcomes = plants
    .filter(({ planted, played }) => played === planted.times)
    .map(({ planted, label }) => ({
      planted,
      fired: alerts.some(({ detector, labels }) => detector === planted.detector && labels.has(label)),
    }));
  return { events: market.events, alerts, outcomes };
}

/** Each alert as it ends up, with the cases that it is about: by a request, an order, or one of a trade's suspects. */
export function alertsIn(events) {
  const alerts = new Map();
  for (const event of events) {
    if (event.type === 'AlertRaised')
      alerts.set(event.alertId, { detector: event.detector, labels: new Set() });
    else if (event.type !== 'AlertExtended') continue;
    const alert = Object.assign(alerts.get(event.alertId), { severity: event.severity });
    const { trades, orders, requests } = event.evidence;
    const suspectsOf = ({ buy, sell }) => [buy, sell].filter(({ member }) => event.members.includes(member));
    const ids = [
      ...trades
        .map(suspectsOf)
        .flatMap((sides) =>
          sides.every(({ orderId }) => isPlanted(orderId)) ? sides.map(({ orderId }) => orderId) : [],
        ),
      ...orders.map(({ orderId }) => orderId),
      ...(trades.length > 0 ? [] : requests.map(({ requestId }) => requestId)),
    ];
    for (const id of ids.filter(isPlanted)) alert.labels.add(id.split('/')[0]);
  }
  return [...alerts.values()];
}

const isPlanted = (id) => /^case-\d+\//.test(id);
