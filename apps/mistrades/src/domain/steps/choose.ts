import type { CommandOf, Disposition, Remedy } from '#lib/contracts';
import { type Decision, Refusal } from '#lib/kernel';
import { type Instant, present } from '#lib/values';
import { awaitsChoiceOf, type MistradeCase, openChoices } from '../records/cases.js';
import type { Desk, Drafts } from '../records/desk.js';
import { orderAdjustments } from './adjust.js';

// Trading conditions (2025) 2.9.3 and 2.9.4 (3): each benefiting member chooses for its own trades.

export const offerChoices = (
  dispositions: readonly Disposition[],
  offer: { at: Instant; product: string; caseId: string; until: Instant },
): Drafts =>
  [...openChoices(dispositions)].map(([member, trades]) => ({
    type: 'ChoiceOffered',
    ...offer,
    member,
    trades,
  }));

export function choose(
  desk: Desk,
  mistradeCase: MistradeCase,
  { at, caseId, member, remedy }: CommandOf<'chooseRemedy'>,
): Decision<'mistrades'> | Refusal {
  const { decision, choices } = mistradeCase;
  const made = choices.find((choice) => choice.member === member);
  if (made?.bySilence) {
    return new Refusal(
      'choice-lapsed',
      `The choice lapsed at ${decision?.choiceUntil ?? ''}, and the trades were annulled.`,
      'conflict',
    );
  }
  if (made)
    return new Refusal('already-chosen', `${member} has already chosen "${made.remedy}".`, 'conflict');
  if (!openChoices(decision?.findings).has(member)) {
    return new Refusal('no-choice', `${member} has no choice to make in case "${caseId}".`);
  }
  return {
    events: settle(desk, caseId, { member, remedy, bySilence: false }, at),
    result: { caseId, remedy },
  };
}

/** Silence means annulment. */
export function lapseChoices(desk: Desk, now: Instant): Drafts {
  const due = [...desk.choiceLapses.entries()].filter(([, lapse]) => lapse <= now);
  due.sort(([oneId, one], [otherId, other]) => (one + oneId < other + otherId ? -1 : 1));
  return due.flatMap(([caseId, lapse]) =>
    [...openChoices(desk.cases.get(caseId)?.decision?.findings).keys()].flatMap((member) =>
      settle(desk, caseId, { member, remedy: 'annul', bySilence: true }, lapse),
    ),
  );
}

function settle(
  desk: Desk,
  caseId: string,
  choice: { member: string; remedy: Remedy; bySilence: boolean },
  at: Instant,
): Drafts {
  const { findings } = present(desk.cases.get(caseId)?.decision, 'the decision behind a choice');
  const chosen = findings
    .filter((disposition) => awaitsChoiceOf(choice.member, disposition))
    .map((disposition) => ({ ...disposition, remedy: choice.remedy }));
  return [
    { type: 'RemedyChosen', at, product: desk.product, caseId, ...choice },
    ...orderAdjustments(desk, caseId, chosen, at),
  ];
}
