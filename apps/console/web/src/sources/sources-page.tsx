import { answerOf, api, client } from '../api/client';
import type { Item } from '../api/types';
import { Link } from '../shell/address';
import { useRole } from '../shell/session';
import { CommandButton } from '../ui/dialog';
import { Choice, optionalTexts, TextField, textOf } from '../ui/form';
import { ListPanel } from '../ui/list-panel';
import { Time } from '../ui/time';
import { changeVenue } from '../venue/change-venue';
import { Instructions } from './instructions';
import { SourceDays } from './source-days';

type Source = Item<'/v1/sources'>;

export function SourcesPage() {
  const isOperator = useRole('operator');
  return (
    <>
      <ListPanel
        title="Systems that tell what another engine did"
        label="Sources"
        tools={isOperator && <EditSource />}
        query={api.useQuery('get', '/v1/sources')}
        keyOf={({ id }) => id}
        empty="The venue has no source of its own. Files are listed below all the same."
        columns={[
          {
            title: 'Source',
            cell: ({ id }) => (
              <Link page="sources" search={{ source: id }}>
                {id}
              </Link>
            ),
          },
          {
            title: 'Carries',
            cell: ({ orders }) => (orders === 'own' ? "Some members' orders" : 'All orders'),
          },
          { title: 'Fees', cell: ({ book }) => (book === false ? 'Not booked' : 'Booked') },
          {
            title: 'Last heard',
            cell: ({ heardAt }) => (heardAt ? <Time at={heardAt} /> : 'Not since the start'),
          },
          { title: 'Alarms', kind: 'prose', cell: (source) => <Alarms {...source} /> },
          isOperator && { title: 'Steps', kind: 'action', cell: (source) => <EditSource source={source} /> },
        ]}
      />
      <SourceDays />
      <Instructions />
    </>
  );
}

function Alarms({ silent, daysWithGaps, daysThatDiffer }: Source) {
  const alarms = [
    silent && 'It is silent in trading hours.',
    daysWithGaps.length > 0 && `Gaps on ${daysWithGaps.join(', ')}.`,
    daysThatDiffer.length > 0 && `Its totals differ on ${daysThatDiffer.join(', ')}.`,
  ].filter(Boolean);
  return alarms.length > 0 ? <span className="alarming">{alarms.join(' ')}</span> : 'None';
}

function EditSource({ source }: { source?: Source }) {
  const send = async (form: FormData): Promise<string> => {
    const id = source?.id ?? textOf(form, 'id').trim();
    if (!source && (await answerOf(client.GET('/v1/sources'))).items.some((one) => one.id === id))
      throw new Error(`${id} is a source already.`);
    const { requests, silenceSeconds } = optionalTexts(form, 'requests', 'silenceSeconds');
    await changeVenue({
      sources: [
        {
          id,
          orders: textOf(form, 'orders') as Source['orders'],
          requests: requests === undefined ? undefined : requests === 'true',
          book: form.has('book'),
          silenceSeconds: silenceSeconds === undefined ? undefined : Number(silenceSeconds),
        },
      ],
    });
    return `Source ${id} is saved.`;
  };
  return (
    <CommandButton
      label={source ? 'Change' : 'Add a source'}
      title={source ? `Change source ${source.id}` : 'Add a source'}
      confirm="Save source"
      send={send}
    >
      {!source && <TextField label="Id" name="id" />}
      <Choice
        label="Orders"
        name="orders"
        values={{ all: 'All of the market', own: "Only some members'" }}
        initial={source && (source.orders ?? 'all')}
      />
      <Choice
        optional
        label="Cross requests"
        name="requests"
        values={{ true: 'It carries them', false: 'It does not' }}
        initial={source?.requests?.toString()}
      />
      <TextField
        optional
        label="Longest silence, in seconds"
        name="silenceSeconds"
        type="number"
        initial={source?.silenceSeconds?.toString()}
        hint="Left empty, 300."
      />
      <label className="check">
        <input type="checkbox" name="book" defaultChecked={source?.book ?? true} /> Book fees and clearing
        contracts for its live trades
      </label>
    </CommandButton>
  );
}
