import type { SendMailOptions } from 'nodemailer';

/** An error of nodemailer's, with what the server said. */
export interface MailError extends Error {
  code?: string;
  command?: string;
  response?: string;
  responseCode?: number;
  recipient?: string;
  timeoutType?: string;
}

export interface Mailer {
  /** Resolves with an error for each recipient that was refused, even if all were. Throws for any other failure. */
  sendMail(mail: SendMailOptions): Promise<{ rejectedErrors?: MailError[] }>;
  /**
   * Tests the connection, login, sender and recipients, and sends no mail. Throws the first refusal, or an
   * AggregateError of all the recipients' refusals.
   */
  verify(recipients: string[]): Promise<unknown>;
}

/** The code of the error that `verify` throws rather than send a password unencrypted. */
export const PASSWORD_IN_CLEAR = 'ECLEARPASSWORD';
