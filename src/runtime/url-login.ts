import { unescape as decode } from 'node:querystring';

/** The user and password in a URL. */

export function loginIn(address: string): { username: string; password: string } | undefined {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  return url?.username || url?.password ? url : undefined;
}

/** The value that follows "Basic" in an Authorization header; undefined if the URL has no login. */
export function basicToken(address: string): string | undefined {
  const login = loginIn(address);
  return login && Buffer.from(`${decode(login.username)}:${decode(login.password)}`).toString('base64');
}

/**
 * The password in a database's or a proxy's URL, as written and as sent, to hide in logs. It is found in the text, since
 * a password with an unescaped `/` or `#` spoils the URL. PostgreSQL also takes it as a parameter.
 */
export function passwordSecrets(address: string): (string | undefined)[] {
  const inLogin = address.match(/\/\/[^:/]*:(.+)@/)?.[1];
  const inParameter = address.match(/[?&]password=([^&]+)/)?.[1];
  return [
    ...(inLogin ? [inLogin, decode(inLogin), basicToken(address)] : []),
    ...(inParameter ? [inParameter, decode(inParameter.replaceAll('+', ' '))] : []),
  ];
}

/**
 * The URL's password as written, decoded and sent over HTTP, to hide in logs. A user with no password is a token, and
 * is hidden instead.
 */
export function loginSecrets(address: string): (string | undefined)[] {
  const login = loginIn(address);
  const secret = login?.password || login?.username;
  return secret ? [secret, decode(secret), basicToken(address)] : [];
}
