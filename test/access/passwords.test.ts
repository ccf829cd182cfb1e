import { expect, test } from 'vitest';
import { hashPassword, verifyPassword } from '../../server/access/passwords.js';

test('a hash is salted, and accepts its own password alone', async () => {
  const hash = await hashPassword('technetium');
  expect(hash).toMatch(/^scrypt\$16384\$8\$5\$/);
  expect(await hashPassword('technetium')).not.toBe(hash);
  expect(await verifyPassword('technetium', hash)).toBe(true);
  expect(await verifyPassword('Technetium', hash)).toBe(false);
});

test('a hash is checked at the cost that it carries', async () => {
  // The first half of the second test vector of RFC 7914 section 12.
  const key = Buffer.from('fdbabe1c9d3472007856e7190d01e9fe7c6ad7cbc8237830e77376634b373162', 'hex');
  const hash = `scrypt$1024$8$16$${Buffer.from('NaCl').toString('base64url')}$${key.toString('base64url')}`;
  expect(await verifyPassword('password', hash)).toBe(true);
});

test('an accent matches however the keyboard composed it', async () => {
  expect(await verifyPassword('Ro\u0308ntgen 1895', await hashPassword('R\u00f6ntgen 1895'))).toBe(true);
});
