import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { type ParsedMail, simpleParser } from 'mailparser';
import { SMTPServer } from 'smtp-server';

export interface MailServer {
  port: number;
  mails: ParsedMail[];
  /** Each kept mail, with the recipients that its envelope was accepted for. */
  deliveries: { recipients: string[]; mail: ParsedMail; wasRefused: boolean }[];
  /** Every login attempt, accepted or not. */
  logins: { isEncrypted: boolean }[];
  /** The name that the client greeted with, for each MAIL FROM. */
  greetings: string[];
  /** The reply to refuse a message with, such as 451. With `isKept`, the message is stored all the same. */
  chooseFault: (() => { code: number; isKept?: boolean } | undefined) | undefined;
  /** The reply to refuse one recipient with. */
  chooseRecipientFault?: (address: string) => number | undefined;
  /** The reply to every login, right or wrong, such as Microsoft's "550 5.7.30 …". */
  loginReply?: string;
  /** The reply to every MAIL FROM. */
  senderReply?: string;
  /** The server answers the end of a message's DATA once this settles. The mail is stored before that. */
  beforeAnswering?: () => Promise<unknown>;
  close(): Promise<void>;
}

interface MailServerOptions {
  /** It offers STARTTLS, or with `isImplicit` speaks TLS from the first byte. */
  tls?: { key: string; cert: string; isImplicit?: boolean };
  needsLogin?: boolean;
}

export const MAIL_PASSWORD = 'p@ss/word-71';

const refusal = (responseCode: number, text: string): Error => Object.assign(new Error(text), { responseCode });
const refusalIn = (reply: string): Error => refusal(Number(reply.slice(0, 3)), reply.slice(4));

/** A real SMTP server on loopback. It accepts every recipient except those that start with "nobody". */
export async function startMailServer({ tls, needsLogin = false }: MailServerOptions = {}): Promise<MailServer> {
  const server = new SMTPServer({
    ...(tls ? { key: tls.key, cert: tls.cert, secure: tls.isImplicit } : { disabledCommands: ['STARTTLS'] }),
    disableReverseLookup: true,
    authOptional: !needsLogin,
    allowInsecureAuth: true,
    closeTimeout: 1,
    onAuth({ username, password }, { secure }, done) {
      mailServer.logins.push({ isEncrypted: secure });
      if (mailServer.loginReply) done(refusalIn(mailServer.loginReply));
      else if (password === MAIL_PASSWORD) done(null, { user: username });
      else done(refusal(535, `${password} is wrong`));
    },
    onMailFrom(_address, { hostNameAppearsAs }, done) {
      mailServer.greetings.push(hostNameAppearsAs);
      done(mailServer.senderReply ? refusalIn(mailServer.senderReply) : undefined);
    },
    onRcptTo({ address }, _session, done) {
      const code = address.startsWith('nobody') ? 550 : mailServer.chooseRecipientFault?.(address);
      done(code === undefined ? undefined : refusal(code, code < 500 ? 'Try again later' : 'No such user'));
    },
    onData(stream, { envelope }, done) {
      const recipients = envelope.rcptTo.map(({ address }) => address);
      simpleParser(stream).then(async (mail) => {
        const fault = mailServer.chooseFault?.();
        if (!fault || fault.isKept) {
          mailServer.mails.push(mail);
          mailServer.deliveries.push({ recipients, mail, wasRefused: fault !== undefined });
        }
        await mailServer.beforeAnswering?.();
        done(fault && refusal(fault.code, 'Not now'));
      }, done);
    },
  });
  // A bot that is killed in the middle of a message resets its connection.
  server.on('error', () => {});
  server.listen(0, '127.0.0.1');
  await once(server.server, 'listening');
  const mailServer: MailServer = {
    port: (server.server.address() as AddressInfo).port,
    mails: [],
    deliveries: [],
    logins: [],
    greetings: [],
    chooseFault: undefined,
    close: () => new Promise((resolve) => server.close(() => resolve())),
  };
  return mailServer;
}
