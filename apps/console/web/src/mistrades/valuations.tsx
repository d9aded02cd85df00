import type { Case } from '../api/types';
import { InstrumentLink } from '../shell/links';
import { Panel } from '../ui/panel';
import { Table } from '../ui/table';
import { counted, figure, words } from '../ui/text';
import { Time } from '../ui/time';

/** What the second supervisor needs to check a price that the first has set. */
export function Valuations({ mistrade: { valuations, trades } }: { mistrade: Case }) {
  const modelled = trades.flatMap(({ assessment }) => assessment.modelPrices ?? []);
  const modelPrices = [
    ...new Map(modelled.map((one) => [`${one.instrument} ${one.inputs.inputsId}`, one])).values(),
  ];
  if (valuations.length + modelPrices.length === 0) return null;
  return (
    <Panel title="Behind the reference price">
      {valuations.length > 0 && (
        <Table
          label="Prices set by supervisors"
          rows={valuations}
          columns={[
            { title: 'Time', cell: ({ at }) => <Time at={at} /> },
            { title: 'Who', cell: ({ actor }) => actor },
            { title: 'By', cell: ({ method }) => words(method) },
            { title: 'For', cell: ({ tradeIds }) => counted(tradeIds.length, 'trade') },
            {
              title: 'Given',
              kind: 'prose',
              cell: ({ prices, price, reason }) => (
                <>
                  {prices?.map((polled) => `${polled.member} ${figure(polled.price)}`).join(' · ')}
                  {price && figure(price)} {reason && <q>{reason}</q>}
                </>
              ),
            },
          ]}
        />
      )}
      {modelPrices.length > 0 && (
        <Table
          label="Inputs of the option model"
          rows={modelPrices}
          columns={[
            { title: 'Option', cell: ({ instrument }) => <InstrumentLink id={instrument} /> },
            { title: 'Model', cell: ({ model }) => words(model) },
            { title: 'Inputs', cell: ({ inputs }) => inputs.inputsId },
            { title: 'From', cell: ({ inputs }) => <Time at={inputs.effectiveFrom} /> },
            { title: 'Underlying', figure: ({ inputs }) => inputs.underlyingPrice },
            { title: 'Volatility', figure: ({ inputs }) => inputs.volatility },
            { title: 'Rate', figure: ({ inputs }) => inputs.rate },
            { title: 'Dividend yield', figure: ({ inputs }) => inputs.dividendYield },
            { title: 'Days', figure: ({ daysToExpiry }) => daysToExpiry },
            { title: 'Model price', figure: ({ price }) => price },
          ]}
        />
      )}
    </Panel>
  );
}
