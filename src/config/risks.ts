import type { Config } from './config.js';

function mayLeakMailPassword(smtpUrl: string): boolean {
  const { protocol, username, password, searchParams } = new URL(smtpUrl);
  const insists = /^(true|1)$/.test(searchParams.get('requireTLS') ?? '');
  return protocol === 'smtp:' && Boolean(username || password) && !insists;
}

/** Settings that are valid, and that an operator should still hear about at the start. */
export function risksIn(config: Config, { servesPages }: { servesPages: boolean }): string[] {
  const risks: string[] = [];
  if (servesPages && config.allowPrivateTargets && config.signUp === 'open') {
    risks.push(
      'sign-up is open while ALLOW_PRIVATE_TARGETS is on: anyone can send requests into your network. Set SIGN_UP.',
    );
  }
  if (config.smtpUrl && mayLeakMailPassword(config.smtpUrl)) {
    risks.push(
      'the password in SMTP_URL goes in clear to a server that offers no STARTTLS. Add ?requireTLS=true, or use smtps://.',
    );
  }
  return risks;
}
