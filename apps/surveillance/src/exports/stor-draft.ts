import { z } from 'zod';
import type { Evidence, PartyEvidence } from '#lib/contracts';
import { keyOf } from '#lib/kernel';
import { mergedEvidence } from '../alerts/alert-story.js';
import type { EvidencePack } from './evidence-pack.js';
import type { StandardCodes } from './standard-codes.js';

const field = z.object({
  label: z.string(),
  entries: z.array(z.string()).describe('Empty where a person must fill it in.'),
});
type Field = z.infer<typeof field>;

export const storDraft = z.object({
  title: z.string(),
  notice: z.string(),
  sections: z.array(z.object({ number: z.int(), title: z.string(), fields: z.array(field) })),
});
export type StorDraft = z.infer<typeof storDraft>;

const filled = (label: string, entries: string[]): Field => ({ label, entries: [...new Set(entries)] });
const blank = (...labels: string[]): Field[] => labels.map((label) => filled(label, []));

/** A suspicious transaction and order report in the six sections of the Annex to Regulation (EU) 2016/957. */
export function draftStor(pack: EvidencePack, codes: StandardCodes): StorDraft {
  const evidence = mergedEvidence(pack.alerts);
  const sections: [string, Field[]][] = [
    ['Identity of the entity or person submitting the report', submitter(pack)],
    ['Transaction or order', transactions(evidence, codes)],
    ['Description of the nature of the suspicion', suspicion(pack)],
    ['Identification of the persons under suspicion', suspects(pack, evidence, codes)],
    ['Additional information', background(pack)],
    ['Documentation attached', [filled('Attachments', documents(pack))]],
  ];
  return {
    title: 'Suspicious transaction and order report (draft)',
    notice:
      `Drafted by Fairtape at ${pack.exportedAt}, after the Annex to Regulation (EU) 2016/957. Check it, complete it, ` +
      "and carry it over to your authority's own form. Do not disclose it to the persons it names. Times are in UTC.",
    sections: sections.map(([title, fields], index) => ({ number: index + 1, title, fields })),
  };
}

const submitter = ({ exportedBy }: EvidencePack): Field[] => [
  filled('Name of the natural person', [exportedBy]),
  ...blank(
    'Position within the reporting entity',
    'Name, legal form and LEI of the reporting entity',
    'Address',
  ),
  filled('Acting capacity', ['Operating a trading venue']),
  ...blank(
    'Type of trading activity and of instrument traded',
    'Relationship with the persons reported',
    'Contact',
  ),
];

const named = ({ member, trader, owner }: PartyEvidence): string =>
  [`member ${member}`, trader && `trader ${trader}`, owner && `beneficial owner ${owner}`]
    .filter(Boolean)
    .join(', ');

const withOrder = (party: PartyEvidence): string =>
  [
    named(party),
    party.account && `${party.account} account`,
    party.orderId && `order ${party.orderId}`,
    party.enteredAt && `entered ${party.enteredAt}`,
  ]
    .filter(Boolean)
    .join(', ');

function transactions({ trades, orders, requests }: Evidence, codes: StandardCodes): Field[] {
  const orNone = (entries: string[]): string[] => (entries.length > 0 ? entries : ['None']);
  const tradeLines = trades.map(
    ({ at, tradeId, quantity, instrument, price, origin, buy, sell }) =>
      `${at} trade ${tradeId} (${origin}): ${quantity} ${instrument} at ${price}; bought by ${withOrder(buy)}; sold by ${withOrder(sell)}`,
  );
  const orderLines = orders.map(
    (order) =>
      `${order.withdrawnAt} withdrawn: ${order.side} ${order.quantity} ${order.instrument} at ${order.price ?? 'market'}; ${withOrder(order)}`,
  );
  const requestLines = requests.map(
    (request) =>
      `${request.at} request ${request.requestId}: ${request.quantity} ${request.instrument}; ${named(request)}`,
  );
  return [
    filled(
      'Financial instruments',
      [...trades, ...orders, ...requests].map(({ instrument }) => instrument),
    ),
    filled(
      'ISIN and CFI codes',
      Array.from(codes.isins, ([instrument, isin]) => `${instrument}: ISIN ${isin}`),
    ),
    filled('Market (MIC) and country', codes.mic === undefined ? [] : [codes.mic]),
    filled('Transactions', orNone(tradeLines)),
    filled('Orders cancelled or altered', orNone(orderLines)),
    filled('Cross requests', orNone(requestLines)),
  ];
}

const suspicion = ({ alerts }: EvidencePack): Field[] => [
  filled(
    'Nature of the suspicion',
    alerts.map(({ rule, clause, edition }) => `${rule} (${clause}${edition ? `, ${edition}` : ''})`),
  ),
  filled(
    'Reasons for the suspicion',
    alerts.map(
      ({ alertId, score, summary, factors }) =>
        `${alertId}, score ${score} of 100: ${[summary, ...factors.map(({ detail }) => detail)].join(' ')}`,
    ),
  ),
];

function listed(what: string, values: Record<string, string | undefined>): string[] {
  const given = Object.entries(values).flatMap(([label, value]) => (value ? `${label} ${value}` : []));
  return given.length > 0 ? [`${what}: ${given.join(', ')}`] : [];
}

/** Whoever merely stood on the other side of a trade is not named here. */
function suspects({ alerts }: EvidencePack, { orders, requests }: Evidence, codes: StandardCodes): Field[] {
  const sides = alerts.flatMap(({ members, evidence }) =>
    evidence.trades.flatMap(({ buy, sell }) => [buy, sell]).filter(({ member }) => members.includes(member)),
  );
  const shown = [...sides, ...orders, ...requests];
  const others = alerts
    .flatMap(({ members }) => members)
    .filter((id) => !shown.some(({ member }) => member === id));
  return [
    filled(
      'Persons, as the venue knows them',
      [...shown, ...others.map((member) => ({ member }))].map(named),
    ),
    filled(
      'Names and LEIs of the members',
      [...codes.members].flatMap(([id, member]) =>
        listed(`member ${id}`, { name: member?.name, LEI: member?.lei }),
      ),
    ),
    filled(
      'Clients, decision makers and algorithms behind the orders',
      [...sides, ...orders].flatMap(({ member, orderId = '' }) => {
        const { client, decisionMaker, algorithm } = codes.orders.get(keyOf(member, orderId)) ?? {};
        return listed(`order ${orderId} of ${member}`, {
          client,
          'decision maker': decisionMaker,
          algorithm,
        });
      }),
    ),
    ...blank(
      'Names, dates of birth and national identification numbers',
      'Addresses',
      'Employment',
      'Account numbers',
      'Relationship with the issuer',
    ),
  ];
}

const documents = ({ alerts, investigation }: EvidencePack): string[] => [
  ...(alerts.length > 0 ? [`Evidence pack for ${alerts.map(({ alertId }) => alertId).join(', ')}`] : []),
  ...(investigation?.attachments ?? []).map(({ name, sha256 }) => `${name} (SHA-256 ${sha256})`),
];

function background({ alerts, verdicts, investigation }: EvidencePack): Field[] {
  const notes = alerts.flatMap(({ alertId, history }) =>
    history.flatMap((step) => {
      const note = 'comment' in step ? step.comment : 'reason' in step ? step.reason : undefined;
      return note === undefined ? [] : [`${step.at} ${step.actor} on ${alertId}: ${note}`];
    }),
  );
  for (const { at, actor, note } of investigation?.notes ?? []) notes.push(`${at} ${actor}: ${note}`);
  const rulings = verdicts.map(
    ({ tradeId, verdict, reasons, incomplete }) =>
      `${tradeId}: ${[verdict, ...reasons, ...(incomplete ? ['on incomplete data'] : [])].join(', ')}`,
  );
  return [
    ...(rulings.length > 0 ? [filled('Verdicts under the crossing rule', rulings)] : []),
    filled("Analysts' notes", notes),
    ...blank('Background and trading patterns of the persons'),
  ];
}

/** Every line of an entry is indented, so that nobody's text can pass for a heading. */
export function storText({ title, notice, sections }: StorDraft): string {
  const indented = (entry: string): string => `  - ${entry.split(/\r\n|[\n\r\u2028\u2029]/).join('\n    ')}`;
  const parts = sections.flatMap((section) => [
    `SECTION ${section.number}: ${section.title.toUpperCase()}`,
    ...section.fields.map(({ label, entries }) =>
      [label, ...(entries.length > 0 ? entries : ['[to be completed]']).map(indented)].join('\n'),
    ),
  ]);
  return `${[title, notice, ...parts].join('\n\n')}\n`;
}
