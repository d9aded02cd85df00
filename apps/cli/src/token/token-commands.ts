import { userInfo } from 'node:os';
import { type Command, Option } from 'commander';
import type { Tokens } from '#lib/service-kit';
import { type DataDirOption, dataDirOption, wholeNumber } from '../options.js';
import { UsageError } from '../usage-error.js';

interface CreateOptions extends DataDirOption {
  role: string;
  name: string;
  member?: string;
  days?: number;
}

export function addTokenCommands(program: Command): void {
  const token = program.command('token').description('make, list and revoke API tokens');
  token
    .command('create')
    .description('make a token and print it; only its hash is stored')
    .addOption(
      new Option('--role <role>')
        .choices(['member', 'analyst', 'supervisor', 'operator'])
        .makeOptionMandatory(),
    )
    .requiredOption('--name <name>', 'the person or system, as it will stand in every history')
    .option('--member <id>', 'the member whose business it is for, with --role member')
    .option('--days <count>', 'let it expire', wholeNumber(1, 36_500))
    .addOption(dataDirOption())
    .action(create);
  token
    .command('list')
    .description('list tokens, without their secret')
    .addOption(dataDirOption())
    .action(list);
  token
    .command('revoke')
    .description('end a token within a second')
    .argument('<id>', 'as listed')
    .addOption(dataDirOption())
    .action(revoke);
}

/** For the audit trail. In a container the user may have a number and no name. */
function atTheTerminal(): string {
  try {
    return `${process.env.SUDO_USER ?? userInfo().username} (command line)`;
  } catch {
    return `user ${process.getuid?.()} (command line)`;
  }
}

async function withTokens<Result>(
  dataDir: string,
  work: (tokens: Tokens) => Promise<Result>,
): Promise<Result> {
  const [{ withDatabase }, kit] = await Promise.all([import('../storage.js'), import('#lib/service-kit')]);
  return withDatabase(dataDir, (database) => work(new kit.Tokens(database)));
}

async function create({ dataDir, days, ...holder }: CreateOptions): Promise<void> {
  if (holder.role !== 'member' && holder.member)
    throw new UsageError('--member goes only with --role member');
  const [{ check }, { callerSchema }] = await Promise.all([
    import('#lib/contracts'),
    import('#lib/service-kit'),
  ]);
  const caller = check(callerSchema, holder);
  if ('problem' in caller) throw new UsageError(`--${caller.problem}`);
  const { token } = await withTokens(dataDir, (tokens) =>
    tokens.issue(caller.value, atTheTerminal(), days && days * 86_400),
  );
  console.log(token);
}

async function list({ dataDir }: DataDirOption): Promise<void> {
  for (const { tokenId, role, member, name, expiresAt, revokedAt } of await withTokens(dataDir, (tokens) =>
    tokens.list(),
  )) {
    const end = revokedAt ? 'revoked' : expiresAt ? `until ${expiresAt.toISOString()}` : 'no expiry';
    console.log([tokenId, `${role} ${member ?? ''}`.padEnd(16), name.padEnd(20), end].join('  '));
  }
}

async function revoke(tokenId: string, { dataDir }: DataDirOption): Promise<void> {
  if (!(await withTokens(dataDir, (tokens) => tokens.revoke(tokenId, atTheTerminal()))))
    throw new UsageError(`there is no token ${tokenId}`);
  console.log(`Revoked ${tokenId}.`);
}
