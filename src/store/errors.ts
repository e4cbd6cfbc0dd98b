import { errorCode, errorText } from '../runtime/errors.js';

/** Each pattern is tried on the error's code, a space, and its text. */
const ADVICE: [RegExp, string][] = [
  [
    /^(SQLITE_FULL|ENOSPC|53100) /,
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
  [
    /^28000 .*(no encryption|SSL off|SSL.* required|require.* SSL|insecure)/i,
    'PostgreSQL has no rule for this connection without TLS. Add ?sslmode=verify-full to the URL, or a line to pg_hba.conf.',
  ],
  [
    /^28000 .*pg_hba/,
    "PostgreSQL's pg_hba.conf does not let this user reach this database from this machine. Add a line for it.",
  ],
  [/^28000 .*certificate/, 'PostgreSQL wants a client certificate. Add sslcert= and sslkey= to the URL.'],
  [/^28/, 'PostgreSQL refused the user or password.'],
  [
    /password must be a string/,
    'PostgreSQL wants a password. Put it in the URL: postgres://user:password@host/database.',
  ],
  [
    /^(DEPTH_ZERO_SELF_SIGNED_CERT|SELF_SIGNED_CERT_IN_CHAIN|UNABLE_TO_(VERIFY_LEAF_SIGNATURE|GET_ISSUER_CERT\w*)) /,
    "The server's certificate is self-signed, or from an authority that this machine does not know. Give that certificate with ?sslmode=verify-full&sslrootcert=/path/to/ca.pem, or encrypt without checking it with ?sslmode=no-verify.",
  ],
  [
    /^ERR_TLS_CERT_ALTNAME_INVALID /,
    "The server's certificate is for another host name. Use that name in the URL, or ?sslmode=no-verify.",
  ],
  [/^CERT_HAS_EXPIRED /, "The server's certificate has expired. Renew it, or use ?sslmode=no-verify meanwhile."],
  [/does not support SSL/, 'The server has no TLS. Turn it on there, or use ?sslmode=disable.'],
  [
    /^42501 .*for database/,
    'This user may not use the database. As its owner, run: GRANT CONNECT, CREATE ON DATABASE name TO the_user;',
  ],
  [
    /^(42501 .*(for schema|to create)|3F000 )/,
    'This user may not create tables there. As the owner of the database, run in it: GRANT USAGE, CREATE ON SCHEMA public TO the_user;',
  ],
  [
    /^42501 /,
    "The bot's tables belong to another user, and upgrades must alter them. Connect as that user, or run: GRANT that_user TO the_user;",
  ],
  [/^53300 /, 'PostgreSQL has no connection to spare. Raise max_connections: each replica takes up to 11.'],
  [
    /^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN|EHOSTUNREACH) /,
    'Nothing answers at that address. Check the host and the port, and that PostgreSQL listens there.',
  ],
  [/^3D000 /, 'That PostgreSQL database does not exist. Create it first.'],
];

/** Whether the error means that the database can take no writes at all, as on a full disk. */
export function isStorageFault(error: unknown): boolean {
  return /^(SQLITE_(FULL|IOERR|CORRUPT|NOTADB|CANTOPEN|READONLY|BUSY)|ENOSPC|EROFS|53100|58030|25006|XX001)/.test(
    errorCode(error),
  );
}

/** Whether the error means that the database refused these particular rows, and would take others. */
export function isDataFault(error: unknown): boolean {
  return /^(SQLITE_(CONSTRAINT|TOOBIG|MISMATCH)|(22|23|54|P0)\w{3}$)/.test(errorCode(error));
}

/** Any error as text, with the fix in front when it is a known fault of the database. */
export function explainStoreError(error: unknown): string {
  const advice = ADVICE.find(([codes]) => codes.test(`${errorCode(error)} ${errorText(error)}`))?.[1];
  return advice ? `${advice} (${errorText(error)})` : errorText(error);
}
