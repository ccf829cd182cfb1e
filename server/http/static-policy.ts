import { createHash } from 'node:crypto';

const common = ["default-src 'self'", "base-uri 'self'", "form-action 'self'", "frame-ancestors 'self'"];

/** Next.js starts each page with inline scripts; they are allowed by hash, so injected ones are not. */
export function webPolicy(file: string, readText: () => string): string {
  const hashes = file.endsWith('.html') ? inlineScriptHashes(readText()) : [];
  return [
    ...common,
    ["script-src 'self'", ...hashes].join(' '),
    "style-src 'self' 'unsafe-inline'",
    "img-src 'self' blob: data:",
    "object-src 'none'",
  ].join('; ');
}

/**
 * OHIF's JPEG and JPEG-LS decoders call `new Function` in their workers. A worker takes its policy from the response
 * that carried its script, and a page ignores the policy of its scripts, so only workers gain 'unsafe-eval'.
 */
export function viewerPolicy(file: string): string {
  return [
    ...common,
    `script-src 'self' 'wasm-unsafe-eval'${file.endsWith('.js') ? " 'unsafe-eval'" : ''}`,
    "style-src 'self' 'unsafe-inline'",
    ...['img-src', 'worker-src', 'font-src', 'connect-src', 'media-src'].map((name) => `${name} 'self' blob: data:`),
    // An encapsulated PDF is shown in an <object>.
    "object-src 'self' blob:",
    "frame-src 'self' blob:",
  ].join('; ');
}

function inlineScriptHashes(html: string): string[] {
  const scripts = [...html.matchAll(/<script\b[^>]*>(.*?)<\/script>/gs)].map((match) => match[1] ?? '');
  return [...new Set(scripts)]
    .filter((script) => script !== '')
    .map((script) => `'sha256-${createHash('sha256').update(script).digest('base64')}'`);
}
