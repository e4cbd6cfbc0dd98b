import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { type ParsedMail, simpleParser } from 'mailparser';
import { SMTPServer } from 'smtp-server';

export interface MailServer {
  port: number;
  mails: ParsedMail[];
  /** The reply to refuse a message with, such as 451. With `isKept`, the message is stored all the same. */
  chooseFault: (() => { code: number; isKept?: boolean } | undefined) | undefined;
  close(): Promise<void>;
}

export const MAIL_PASSWORD = 'p@ss/word-71';

const refusal = (responseCode: number, text: string): Error => Object.assign(new Error(text), { responseCode });

/** A real SMTP server on loopback. It knows every address but those that start with "nobody". */
export async function startMailServer(): Promise<MailServer> {
  const server = new SMTPServer({
    disabledCommands: ['STARTTLS'],
    disableReverseLookup: true,
    authOptional: true,
    allowInsecureAuth: true,
    closeTimeout: 1,
    onAuth: ({ username, password }, _session, done) =>
      password === MAIL_PASSWORD ? done(null, { user: username }) : done(refusal(535, `${password} is wrong`)),
    onRcptTo: ({ address }, _session, done) =>
      done(address.startsWith('nobody') ? refusal(550, 'No such user') : undefined),
    onData(stream, _session, done) {
      simpleParser(stream).then((mail) => {
        const fault = mailServer.chooseFault?.();
        if (!fault || fault.isKept) mailServer.mails.push(mail);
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
    chooseFault: undefined,
    close: () => new Promise((resolve) => server.close(() => resolve())),
  };
  return mailServer;
}
