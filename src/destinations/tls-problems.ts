/** TLS errors are recognised by their text, because the mail and HTTP clients drop the error's code. */

const CERTIFICATE_PROBLEMS: [words: RegExp, advice: string][] = [
  [
    /does not match certificate's altnames/i,
    'Its certificate is for another name. Use the host name that is on the certificate: NODE_EXTRA_CA_CERTS does not help with this.',
  ],
  [
    /certificate (has expired|is not yet valid)/i,
    "Its certificate is out of date. Have it renewed, or set this machine's clock.",
  ],
  [
    /self.signed certificate|unable to (verify the first|get (local )?issuer) certificate/i,
    'Its certificate is not trusted. Set NODE_EXTRA_CA_CERTS to the PEM file of whoever issued it, in the real environment rather than .env.',
  ],
];

/** The cause and the fix, if the error is about the server's certificate. */
export function certificateProblem(error: string): string | undefined {
  return CERTIFICATE_PROBLEMS.find(([words]) => words.test(error))?.[1];
}

/** The server answered a TLS handshake in plain text. */
export const isNotTls = (error: string): boolean => /wrong version number|packet length too long/i.test(error);
