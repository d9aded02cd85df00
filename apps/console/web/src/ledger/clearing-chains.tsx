import { api } from '../api/client';
import type { Item, Trade } from '../api/types';
import { CaseLink, TradeLink } from '../shell/links';
import { useMember } from '../shell/session';
import { Loaded, Panel } from '../ui/panel';
import { figure } from '../ui/text';
import { Time } from '../ui/time';

type Contract = Item<'/v1/clearing-contracts'>;

const STAGES: Record<Contract['kind'], string> = {
  regular: 'As traded',
  reversal: 'Reversed',
  replacement: 'Entered again',
};

/** Lays contracts end to end, from seller to buyer. A member sees only its own, so there may be several pieces. */
function chainsOf(contracts: Contract[], ccp: string | undefined): Contract[][] {
  // Links count from the CCP outwards on both sides, so neighbours differ by one, or meet at the CCP.
  const joins = (one: Contract, next: Contract): boolean =>
    one.buyer === next.seller &&
    one.instrument === next.instrument &&
    (one.buyer === ccp || Math.abs(one.link - next.link) === 1);
  const left = new Set(contracts);
  const follow = (contract: Contract | undefined): Contract[] => {
    if (!contract) return [];
    left.delete(contract);
    return [contract, ...follow([...left].find((next) => joins(contract, next)))];
  };
  return contracts.filter((start) => !contracts.some((one) => joins(one, start))).map(follow);
}

/** A trade's contracts, and below them those of its reversal and replacement. */
export function ClearingChains({ trade }: { trade: Trade }) {
  const tradeId = trade.originalTradeId ?? trade.tradeId;
  const ccp = (trade.buy ?? trade.sell)?.clearingChain.at(-1);
  const contracts = api.useQuery('get', '/v1/clearing-contracts', {
    params: { query: { tradeId, order: 'asc', limit: 1000 } },
  });
  const isMember = useMember() !== undefined;
  return (
    <Panel
      title="Clearing chain"
      tools={
        <span className="quiet">
          From seller to buyer{isMember && '; you see the contracts that you are a party to'}
        </span>
      }
    >
      <Loaded query={contracts}>
        {({ items }) =>
          items.length === 0 ? (
            <p className="state">No contracts are booked for this trade.</p>
          ) : (
            [...Map.groupBy(items, (contract) => contract.tradeId)].map(([id, ofTrade]) => (
              <Stage key={id} contracts={ofTrade} ccp={ccp} />
            ))
          )
        }
      </Loaded>
    </Panel>
  );
}

function Stage({ contracts, ccp }: { contracts: Contract[]; ccp?: string }) {
  const [first] = contracts;
  if (!first) return null;
  return (
    <div className={`stage ${first.kind}`}>
      <div>
        <h3>{STAGES[first.kind]}</h3>
        <p>
          <TradeLink id={first.tradeId} />
        </p>
        <p className="quiet">
          <Time at={first.at} />
        </p>
        {first.caseId && (
          <p className="quiet">
            Case <CaseLink id={first.caseId} />
          </p>
        )}
      </div>
      <div className="stack">
        {chainsOf(contracts, ccp).map((chain, index) => (
          <ol key={index} className="chain">
            {chain.map(({ contractId, seller, buyer, quantity, instrument, price }, place) => (
              <li key={contractId}>
                <b className={place > 0 ? 'unseen' : undefined}>{seller}</b>
                <span className="contract">
                  <span className="unseen"> sells </span>
                  {figure(quantity)} at {figure(price)}
                  <small>{instrument}</small>
                </span>
                <span className="unseen"> to </span>
                <b>{buyer}</b>
              </li>
            ))}
          </ol>
        ))}
      </div>
    </div>
  );
}
