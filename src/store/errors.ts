import { errorCode, errorText } from '../runtime/errors.js';

const ADVICE: [RegExp, string][] = [
  [
    /^(SQLITE_FULL|ENOSPC|53100)$/,
    'The disk is full. Free some space, or set AOS_RETENTION; syncing resumes where it stopped.',
  ],
  [
    /^SQLITE_IOERR/,
    'The disk failed a read or a write. Check that it is not full or faulty; syncing resumes where it stopped.',
  ],
  [
    /^(SQLITE_CORRUPT|SQLITE_NOTADB|XX001)/,
    'The database is damaged, or is not a database. Restore a backup, as docs/operations.md describes.',
  ],
  [
    /^(SQLITE_CANTOPEN|SQLITE_READONLY|EACCES|EROFS)/,
    'The file cannot be written. Check its path, and who owns it and its folder.',
  ],
  [/^SQLITE_BUSY/, 'Another program is holding the database locked. Close it.'],
  [/^28/, 'PostgreSQL refused the user or password.'],
  [/^3D000$/, 'That PostgreSQL database does not exist. Create it first.'],
];

/** The database cannot take writes, whatever is in them. */
export function isStorageFault(error: unknown): boolean {
  return /^(SQLITE_(FULL|IOERR|CORRUPT|NOTADB|CANTOPEN|READONLY|BUSY)|ENOSPC|EROFS|53100|58030|25006|XX001)/.test(
    errorCode(error),
  );
}

/** The database refused what it was given, and would take other rows. */
export function isDataFault(error: unknown): boolean {
  return /^(SQLITE_(CONSTRAINT|TOOBIG|MISMATCH)|(22|23|54|P0)\w{3}$)/.test(errorCode(error));
}

/** Any error as text, with the fix in front when it is a known fault of the database. */
export function explainStoreError(error: unknown): string {
  const advice = ADVICE.find(([codes]) => codes.test(errorCode(error)))?.[1];
  return advice ? `${advice} (${errorText(error)})` : errorText(error);
}
