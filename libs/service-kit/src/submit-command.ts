import { setTimeout as sleep } from 'node:timers/promises';
import { Command as CqrsCommand, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import type { Command } from '#lib/contracts';
import { type Acceptance, type Answer, Refusal } from '#lib/kernel';
import { present } from '#lib/values';
import { Problem } from './http/problem.js';
import { Platform } from './platform.js';

/** Gives the acceptance once it is committed, or throws the refusal as a `Problem`. */
export class SubmitCommand extends CqrsCommand<Acceptance> {
  constructor(readonly command: Command) {
    super();
  }
}

type FieldsOf<Type> = Omit<Extract<Command, { type: Type }>, 'type'>;

/** The base of a named command, which brings its handler: `class SetPhase extends useCase('setPhase') {}`. */
export const useCase = <Type extends Command['type']>(
  type: Type,
): new (fields: FieldsOf<Type>) => SubmitCommand =>
  class extends SubmitCommand {
    constructor(fields: FieldsOf<Type>) {
      super({ type, ...fields } as Command);
    }
  };

/** Commands for one service, decided in order and committed together. Refusals come back among the answers. */
export class SubmitCommands<One extends Command = Command> extends CqrsCommand<Answer[]> {
  constructor(readonly commands: readonly One[]) {
    super();
  }
}

/** A member who applies the moment it has traded must not be told that there is no such trade. */
const WAITS_FOR_UPSTREAM_MILLIS = [20, 50, 100, 200, 400, 600, 600];

@CommandHandler(SubmitCommand)
export class SubmitCommandHandler implements ICommandHandler<SubmitCommand> {
  constructor(private readonly platform: Platform) {}

  async execute({ command }: SubmitCommand): Promise<Acceptance> {
    for (let attempt = 0; ; attempt++) {
      const isPatient = attempt < WAITS_FOR_UPSTREAM_MILLIS.length;
      const answer = present((await this.platform.submit([command], { isPatient }))[0], 'an answer');
      if (!(answer instanceof Refusal)) return answer;
      const wait = answer.kind === 'not-seen-yet' ? WAITS_FOR_UPSTREAM_MILLIS[attempt] : undefined;
      if (wait === undefined) throw Problem.from(answer);
      await sleep(wait);
    }
  }
}

@CommandHandler(SubmitCommands)
export class SubmitCommandsHandler implements ICommandHandler<SubmitCommands> {
  constructor(private readonly platform: Platform) {}

  execute({ commands }: SubmitCommands): Promise<Answer[]> {
    return this.platform.submit(commands);
  }
}
