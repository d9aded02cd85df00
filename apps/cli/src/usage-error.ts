/** Something the user can put right. It is shown as one message, with no stack. */
export class UsageError extends Error {}

/** The others are told by their names, because importing them would load the database driver. */
export const isForTheUser = (error: unknown): error is Error =>
  error instanceof UsageError ||
  (error instanceof Error && ['SetupError', 'SealedFault'].includes(error.name));

const FILE_FAULTS: Record<string, string> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder',
  EACCES: 'permission denied',
};

export function unreadable(path: string, error: unknown): unknown {
  const fault = FILE_FAULTS[(error as NodeJS.ErrnoException).code ?? ''];
  return fault ? new UsageError(`cannot read ${path}: ${fault}`) : error;
}
