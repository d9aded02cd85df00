// Health and metrics need no token, and a member must not see an alert follow its trade, or an analyst at work.

/** These follow the market alone. Any other series of surveillance may move with an alert or a step. */
const OF_THE_MARKET = /^fairtape_(trade_to_verdict_seconds|dead_letters|product_stopped)|topic="(?!tables")/;
const LAG = /^(fairtape_(?:consumer_lag_events|relay_lag_chunks)\{.*\}) (\d+)$/;
const SMALLEST_LAG_SHOWN = 100;

/** An alarm is about a far longer backlog than one step leaves. */
const coarse = (lag: number): number => lag - (lag % SMALLEST_LAG_SHOWN);

export const discreetLag = <Lag extends { service: string; topic: string; events: number }>(lag: Lag): Lag =>
  lag.service === 'surveillance' && lag.topic === 'tables' ? { ...lag, events: coarse(lag.events) } : lag;

export const discreetMetrics = (text: string): string =>
  text.replace(/^\w+\{.*service="surveillance".*\n/gm, (line) => {
    if (OF_THE_MARKET.test(line)) return line;
    const [, series, lag] = LAG.exec(line.trimEnd()) ?? [];
    return series === undefined ? '' : `${series} ${coarse(Number(lag))}\n`;
  });
