import { useMutation } from '@tanstack/react-query';
import { answerOf, client } from '../api/client';
import type { Alert } from '../api/types';
import { useSession } from '../shell/session';
import { ask } from '../ui/dialog';
import { useKeys } from '../ui/keys';
import { notify } from '../ui/notices';
import { counted, figure, words } from '../ui/text';
import { inPageWords } from '../ui/wording';
import { type Action, ACTIONS, takeFor } from './steps';

/** Gives a sentence on what was done, and the alerts whose step was refused. It throws if all were. */
async function takeSteps({ done, step }: Action, targets: Alert[], form: FormData) {
  const steps = targets.map((alert) => ({ alertId: alert.alertId, step: step(form, alert) }));
  const { results } = await answerOf(client.POST('/v1/alerts/steps', { body: { steps } }));
  const refused = results.filter((result) => 'code' in result);
  const [first] = refused;
  if (first && refused.length === results.length) throw new Error(first.detail);
  const rest = first ? ` ${refused.length} refused, and still selected: ${first.detail}` : '';
  return {
    sentence: `${counted(results.length - refused.length, 'alert')} ${done}.${rest}`,
    refused: refused.map(({ alertId }) => alertId),
  };
}

/** Keeps an address within what servers take. */
const IDS_PER_REQUEST = 25;

async function readAgain(targets: Alert[]): Promise<Alert[]> {
  const found = new Map<string, Alert>();
  for (let start = 0; start < targets.length; start += IDS_PER_REQUEST) {
    const alertId = targets.slice(start, start + IDS_PER_REQUEST).map((alert) => alert.alertId);
    const { items } = await answerOf(client.GET('/v1/alerts', { params: { query: { alertId } } }));
    for (const alert of items) found.set(alert.alertId, alert);
  }
  return targets.map((alert) => found.get(alert.alertId) ?? alert);
}

function factsOf(alerts: Alert[]): Record<string, string | undefined> {
  const entries = alerts.flatMap((alert) =>
    Object.entries({
      Status: words(alert.outcome ? `closed as ${alert.outcome}` : alert.status),
      Assignee: alert.assignee ?? 'nobody',
      Investigation: alert.investigationId ?? 'none',
      Findings: figure(alert.findingCount),
      Score: figure(alert.score),
      'What happened': alert.summary,
      'Steps in its history': figure(alert.version - 1),
    }).map(([name, value]): [string, string] => [
      alerts.length > 1 ? `${alert.alertId}, ${name}` : name,
      value,
    ]),
  );
  return Object.fromEntries(entries);
}

interface TriageProps {
  targets: Alert[];
  /** Why no step may be taken now. */
  hindrance?: string;
  onDone?: (refused: string[]) => void;
}

/** The steps of an analyst, for one alert or many, by button or by key. */
export function Triage({ targets, hindrance, onDone }: TriageProps) {
  const { caller } = useSession();
  const take = async (...steps: Parameters<typeof takeSteps>): Promise<string> => {
    const { sentence, refused } = await takeSteps(...steps);
    onDone?.(refused);
    return sentence;
  };
  const atOnce = useMutation({
    mutationFn: (action: Action) => take(action, targets, new FormData()),
    onSuccess: notify,
    onError: ({ message }) => notify(inPageWords(message)),
  });
  const fitsAny = ({ fits }: Action, alerts: Alert[]): boolean =>
    alerts.some((alert) => fits(alert, caller.role === 'supervisor'));
  const begin = (action: Action): void => {
    const { label, done } = action;
    if (hindrance) notify(`Nothing was ${done}. ${hindrance}`);
    else if (action.isPlain?.(targets)) atOnce.mutate(action);
    else
      ask({
        title: `${label}: ${targets.length === 1 ? `alert ${targets[0]?.alertId ?? ''}` : counted(targets.length, 'alert')}`,
        confirm: label,
        subject: {
          seen: targets,
          read: () => readAgain(targets),
          facts: factsOf,
          obstacle: (now) =>
            !fitsAny(action, now) && `${now.length === 1 ? 'It' : 'They'} can no longer be ${done} by you.`,
        },
        send: (form, now) => take(action, now, form),
        children: action.fields(targets),
      });
  };

  const actions = [takeFor(caller.name), ...ACTIONS];
  const isPossible = (action: Action): boolean => hindrance !== undefined || fitsAny(action, targets);
  useKeys(Object.fromEntries(actions.filter(isPossible).map((action) => [action.key, () => begin(action)])));

  return (
    <div className="row" role="group" aria-label="Triage">
      {actions.map((action) => (
        <button
          key={action.key}
          disabled={!isPossible(action)}
          onClick={() => begin(action)}
          aria-keyshortcuts={action.key}
        >
          {action.label} <kbd aria-hidden>{action.key}</kbd>
        </button>
      ))}
    </div>
  );
}
