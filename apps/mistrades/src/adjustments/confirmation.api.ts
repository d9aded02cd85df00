import { Header, StreamableFile } from '@nestjs/common';
import { z } from 'zod';
import { id, streamOf, type Trade } from '#lib/contracts';
import { readProducts } from '#lib/event-log';
import { Venue } from '#lib/kernel';
import { EVERYONE, memberScope, notFound, type Platform, Problem, readRoute } from '#lib/service-kit';
import { requireTradesKept } from '../cases/visible-case.js';
import { alongChain, explain, type MembersSide, Trades } from '../domain/index.js';
import { type AdjustmentRow, adjustments } from './adjustments.read-model.js';
import { confirmationPage } from './confirmation-page.js';
import { type Confirmation, confirmation } from './confirmation.js';

const confirmationQuery = z.strictObject({
  member: id.optional().describe('Whose confirmation. A member gets its own.'),
  format: z.enum(['json', 'html']).default('json'),
});

const WHOLE_CASE = { limit: 2 ** 31, order: 'asc' } as const;

const isEntered = ({ remedy, reversalTradeId, replacementTradeId }: AdjustmentRow): boolean =>
  (remedy === 'annul' ? reversalTradeId : replacementTradeId) !== undefined;

/** Follows a side along its clearing chain. An applicant who takes over brings the chain of its own trade. */
function affectedIn(trades: readonly Trade[]): (tradeId: string, own: MembersSide) => MembersSide[] {
  const byId = new Map(trades.map((trade) => [trade.tradeId, trade]));
  const parties = trades.flatMap(({ buy, sell }) => [buy, sell]);
  return (tradeId, own) => {
    const party =
      own.takeover === 'takes-over'
        ? parties.find(({ member, orderId }) => member === own.member && orderId === own.orderId)
        : byId.get(tradeId)?.[own.side];
    return party ? alongChain(own, party) : [own];
  };
}

async function confirmationOf(
  { database, clock }: Platform,
  caseId: string,
  member: string,
): Promise<Confirmation> {
  await requireTradesKept(database, caseId, member);
  const { items: rows } = await adjustments
    .list(database, WHOLE_CASE, { caseId }, (row) => row)
    .read(WHOLE_CASE);
  const found = await readProducts(database, 'mistrades', (stateOf, shelves) => {
    const whole = explain(stateOf, shelves, { caseId, now: clock.now() });
    const trades = new Trades(shelves).withIds(whole?.trades.map(({ tradeId }) => tradeId) ?? []);
    return (
      whole && { whole, trades: trades.map(({ trade }) => trade), venue: new Venue(stateOf(streamOf(whole))) }
    );
  });
  const affected = affectedIn(found?.trades ?? []);
  const lines = rows.flatMap((row) =>
    row.sides
      .flatMap((side) => affected(row.tradeId, side))
      .filter((side) => side.member === member)
      .map((side) => ({ ...row, ...side })),
  );
  const decision = found?.whole.decision;
  if (!decision || lines.length === 0) throw notFound(`adjusted trade of ${member} in case "${caseId}"`);

  const { whole, venue } = found;
  const awaitsChoice = whole.trades.some(
    ({ tradeId, remedy, buyer = '', seller = '' }) =>
      remedy === 'choice' &&
      [
        ...affected(tradeId, { member: buyer, side: 'buy' }),
        ...affected(tradeId, { member: seller, side: 'sell' }),
      ].some((side) => side.member === member),
  );
  return confirmation.parse({
    caseId,
    member,
    product: whole.product,
    decidedAt: decision.at,
    timeZone: venue.settings(decision.at).timeZone,
    clause: venue.rulesAt(decision.at, streamOf(whole)).clauses.confirmation.clause,
    isFinal: !awaitsChoice && lines.every(isEntered),
    handlingFee: decision.handlingFee?.member === member ? decision.handlingFee : undefined,
    trades: lines,
  } satisfies Confirmation);
}

export const getConfirmation = readRoute({
  name: 'Confirmation.get',
  path: 'GET /v1/mistrades/:caseId/confirmation',
  roles: EVERYONE,
  summary: "A member's confirmation of its adjusted trades, as JSON or as a page for printing",
  params: { caseId: id },
  query: confirmationQuery,
  returns: confirmation,
  decorators: [Header('content-security-policy', "default-src 'none'; style-src 'unsafe-inline'")],
  async read({ caller, params, query }, platform) {
    const member = memberScope(caller, query.member);
    if (member === undefined) throw new Problem(400, 'invalid-request', 'member: is required');
    const found = await confirmationOf(platform, params.caseId, member);
    if (query.format === 'json') return found;
    return new StreamableFile(Buffer.from(confirmationPage(found)), { type: 'text/html; charset=utf-8' });
  },
});
