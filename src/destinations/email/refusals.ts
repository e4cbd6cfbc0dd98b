import type { Refusal } from '../../delivery/destination.js';
import { errorText } from '../../runtime/errors.js';
import { basicToken } from '../../runtime/url-login.js';
import { clip } from '../../text/clip.js';
import { certificateProblem, isNotTls } from '../tls-problems.js';
import { type MailError, PASSWORD_IN_CLEAR } from './mailer.js';
import type { EmailSettings } from './setup.js';

/** The code for a refused login, after which `Mailbox` limits how often logins are tried. */
export const LOGIN_REFUSED = 'login_refused';

/** The code for a permanent refusal of one address, where neither the bot nor the server is at fault. */
export const ADDRESS_REFUSED = 'address_refused';

const quote = (error: MailError): string => clip((error.response ?? errorText(error)).replace(/\s+/g, ' '), 200);

/** A refusal for a fault that a person must fix. It opens a notice at once, and the mail is still tried again. */
const lasting = (code: string, advice: string): Refusal => ({
  kind: 'setup',
  code,
  advice,
  waitMs: 0,
  isSerious: true,
});

function connectionAdvice(error: MailError): string | undefined {
  const text = errorText(error);
  const certificate = certificateProblem(text);
  if (certificate) return `The mail server in AOS_SMTP_URL cannot be reached securely. ${certificate}`;
  if (isNotTls(text))
    return 'The mail server does not start with TLS on that port. Begin AOS_SMTP_URL with smtp://, which uses STARTTLS, or give its port for smtps://, usually 465.';
  if (error.code === PASSWORD_IN_CLEAR)
    return "The mail server offers no STARTTLS, so the bot would send its password unencrypted. It was not sent now. Use the server's TLS port, or accept the risk by adding ?ignoreTLS=true to AOS_SMTP_URL.";
  if (error.command === 'STARTTLS' && (error.responseCode ?? 0) >= 500)
    return `The mail server refused STARTTLS (${quote(error)}). Turn that on there, or check the port in AOS_SMTP_URL.`;
  if (error.responseCode === 530 && /STARTTLS/i.test(text))
    return 'The mail server insists on STARTTLS. Take any ignoreTLS out of AOS_SMTP_URL, and check that no firewall hides the offer.';
  return undefined;
}

function loginAdvice(error: MailError): string | undefined {
  const { code, response = '', responseCode = 0 } = error;
  if (/\b5\.7\.30\b|\b5\.7\.139\b.*disabled/is.test(response))
    return `Microsoft 365 has password logins turned off (${quote(error)}), so no password will work. Give a connector or a relay in AOS_SMTP_URL, as docs/destinations.md describes.`;
  if (code !== 'EAUTH') return undefined;
  const refused = `The mail server refused the login (${quote(error)}).`;
  if (/application-specific password/i.test(response)) return `${refused} Put an app password in AOS_SMTP_URL.`;
  if (responseCode >= 400 && responseCode < 500) return `${refused} It says that this is temporary.`;
  if (responseCode === 504)
    return `${refused} It offers no way to log in that the bot has. Use a relay or a connector.`;
  return `${refused} Check the user and password in AOS_SMTP_URL.`;
}

/**
 * Replies that refuse the bot itself, whatever the recipient or the content, each with its fix. The first match wins.
 */
const SENDER_PROBLEMS: [reply: RegExp, fix: string][] = [
  [
    /\b5\.7\.64\b|TenantAttribution/i,
    "Microsoft 365 knows no connector for this machine's public IP address. Add one, or correct its address.",
  ],
  [
    /relay(ing)?( access)?( is)? (denied|not (permitted|allowed))|(unable|not (permitted|allowed)) to relay|\bnot relay/i,
    'It does not relay for this machine. Have that allowed there, or check the login in AOS_SMTP_URL.',
  ],
  [
    /\b5\.4\.5\b|sending (limit|quota)|QuotaExceeded/i,
    'The sending account is over its limit. Have that raised, or use a relay.',
  ],
  [
    /client host.*blocked|spamhaus|blocklist/i,
    "It blocks this machine's IP address. Have that allowed there, or use a relay.",
  ],
  [/\b(helo|ehlo)\b.*rejected/i, "It refuses this machine's name. Give another with ?name= in AOS_SMTP_URL."],
  [/sender (address )?rejected(?!.*(greylist|try again))/i, 'Check AOS_EMAIL_FROM.'],
];

function permissionFix({ response = '', responseCode = 0 }: MailError, { smtpUrl }: EmailSettings): string | undefined {
  const wantsLogin = responseCode === 530 || /authentication (is )?required|not authenticated/i.test(response);
  const hasLogin = basicToken(smtpUrl) !== undefined;
  if (wantsLogin && hasLogin) return 'It wants a login, but offers none on this port. Check the port in AOS_SMTP_URL.';
  if (wantsLogin) return 'It wants a login, and none is set. Put user:password@ before the host in AOS_SMTP_URL.';
  return SENDER_PROBLEMS.find(([reply]) => reply.test(response))?.[1];
}

/** Classifies the refusal of one recipient as `later` or `setup`. `Email.post` decides whether to give up on it. */
export function recipientRefusal(error: MailError, settings: EmailSettings): Refusal {
  const { recipient = '', response = '', responseCode = 0 } = error;
  const [code, refused] = [String(responseCode), `The mail server refused ${recipient} (${quote(error)}).`];
  const fix = connectionAdvice(error) ?? permissionFix(error, settings);
  if (fix) return lasting(code, `${refused} ${fix}`);
  // RFC 5321 says to treat "552 too many recipients" as the temporary 452.
  if (responseCode < 500 || /too many recipients/i.test(response))
    return { kind: 'later', code, advice: `The mail server put off ${recipient} (${quote(error)}).`, waitMs: 0 };
  if (/\bsender\b/i.test(response)) return lasting(code, `${refused} Check AOS_EMAIL_FROM.`);
  const setting = settings.to.includes(recipient) ? 'AOS_EMAIL_TO' : 'AOS_WORK_ORDER_EMAIL';
  return lasting(ADDRESS_REFUSED, `${refused} Check ${setting}.`);
}

/** Classifies the failure of a whole mail. Only a 5xx for its content is final. */
export function mailRefusal(error: MailError, settings: EmailSettings): Refusal {
  const { code = '', command, response = '', responseCode = 0 } = error;
  const [connectionProblem, loginProblem] = [connectionAdvice(error), loginAdvice(error)];
  if (connectionProblem) return lasting('tls', connectionProblem);
  const isTemporary = responseCode >= 400 && responseCode < 500;
  if (loginProblem)
    return isTemporary
      ? { kind: 'later', code: LOGIN_REFUSED, advice: loginProblem, waitMs: 0 }
      : lasting(LOGIN_REFUSED, loginProblem);
  const notTaken = `The mail was not taken (${quote(error)}).`;
  const refusal = (kind: Refusal['kind'], advice: string): Refusal => ({ kind, code, advice, waitMs: 0 });
  const fix = permissionFix(error, settings);
  if (fix) return lasting(code, `${notTaken} ${fix}`);
  if (isTemporary) return refusal('later', `${notTaken} That is temporary.`);
  if (command === 'MAIL FROM' || /SendAsDenied|send as this sender/i.test(response))
    return lasting(code, `${notTaken} The server must let the bot send as AOS_EMAIL_FROM.`);
  if (code === 'EMESSAGE' && responseCode >= 500)
    return refusal('payload', `${notTaken} The server refused its content, so it is not sent again.`);
  // A port for smtps:// sends no greeting until the client starts TLS.
  if (error.timeoutType === 'GREETING_TIMEOUT' && /^smtp:/i.test(settings.smtpUrl))
    return refusal(
      'setup',
      'The mail server sent no greeting. If that port starts with TLS, as 465 does, begin AOS_SMTP_URL with smtps://.',
    );
  return refusal('setup', `${notTaken} Check any proxy or firewall, and AOS_SMTP_URL.`);
}
