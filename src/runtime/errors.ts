/** A problem that the person can fix. Its message names the cause and the fix, and is shown as it is. */
export class UserError extends Error {}

export function errorCode(error: unknown): string {
  return error instanceof Error && 'code' in error ? String(error.code) : '';
}

/** The message with its root cause: `fetch` alone only ever says "fetch failed". */
export function errorText(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  const own = error.message || errorCode(error) || error.name;
  if (error.cause === undefined) return own;
  const cause = errorText(error.cause);
  return own.includes(cause) ? own : `${own} (${cause})`;
}

const FILE_PROBLEMS: Record<string, string> = {
  ENOENT: 'there is no such file. Check the path.',
  EISDIR: 'it is a folder. Name the files in it.',
  EACCES: 'this account may not read it.',
};

/** Why a file could not be read, to follow "Cannot import FILE:". */
export function fileProblem(error: unknown): string {
  return FILE_PROBLEMS[errorCode(error)] ?? errorText(error);
}
