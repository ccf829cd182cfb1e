import { createHash, randomBytes } from 'node:crypto';

/** 256 random bits, safe in a URL, a cookie and a shell. */
export function newSecret(): string {
  return randomBytes(32).toString('base64url');
}

/** A fast hash is enough for a secret that cannot be guessed, and lets a request find its row by index. */
export function hashSecret(secret: string): string {
  return createHash('sha256').update(secret).digest('hex');
}
