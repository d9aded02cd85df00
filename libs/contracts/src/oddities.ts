/** The ways in which a real log is untidy, each with what is done about it. */
export const ODDITIES = {
  'unknown-order': 'Rows about an order whose entry the log never showed',
  'closed-order': 'Rows about an order that was already gone, left out',
  'hidden-size': 'Fills or changes that show more of an order than was open',
  'crossed-book': 'Orders that found the book crossed, which made no trade',
  'out-of-turn': 'Fills that passed over a better or earlier order',
  'out-of-order': 'Rows that are earlier than one above them in their product, taken at their own time',
  repeat: 'Rows that repeat what was known, left out',
  'reused-id': 'Orders or trades with the id of another of that day, taken as new ones',
  'left-over':
    'Orders of an earlier day taken to have expired, as their id came again or a trade passed their price',
  'late-side': "Fills that came long after their trade's other side, which was corrected then",
  'unknown-trade': 'Cancellations or corrections that fit no one trade of the log, left out',
  'unknown-member': 'Trades of a member that the venue lacks, taken in that name',
  'unknown-instrument': 'Rows about an instrument or product that the venue lacks, left out',
} as const;
export type Oddity = keyof typeof ODDITIES;

export const meaningOf = (kind: string): string =>
  (ODDITIES as Partial<Record<string, string>>)[kind] ?? kind;
