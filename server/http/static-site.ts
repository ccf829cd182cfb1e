import { existsSync, readFileSync, statSync } from 'node:fs';
import { extname, join } from 'node:path';
import type { Request, Response } from 'express';

/** A folder of built files, and the rules that it is served under. */
export interface Site {
  root: string;
  /** The Content-Security-Policy of a file. `readText` gives its content, for policies that hash inline scripts. */
  policy: (file: string, readText: () => string) => string;
  /** Whether the file's name changes with its content, so that a browser may keep it for good. */
  isHashed: (file: string) => boolean;
}

export function isBuilt(site: Site): boolean {
  return existsSync(join(site.root, 'index.html'));
}

/** The file that a URL path names, relative to the site's root, if it exists. */
export function findFile(site: Site, urlPath: string): string | undefined {
  try {
    const file = decodeURIComponent(urlPath.endsWith('/') ? `${urlPath}index.html` : urlPath).slice(1);
    // Refuses `..` and hidden files alike, and a doubled slash, which a redirect would turn into another host.
    if (file.split(/[/\\]/).some((part) => part === '' || part.startsWith('.'))) return undefined;
    return statSync(join(site.root, file), { throwIfNoEntry: false })?.isFile() ? file : undefined;
  } catch {
    // A bad escape, a NUL, or a name too long for the file system.
    return undefined;
  }
}

export function sendFile(site: Site, file: string, req: Request, res: Response): void {
  const path = join(site.root, file);
  // The build writes a compressed copy beside each file that gains from one.
  const gzip = req.acceptsEncodings('gzip') !== false && existsSync(`${path}.gz`);
  res.type(extname(file) || 'bin').vary('Accept-Encoding');
  res.set({
    'Content-Security-Policy': site.policy(file, () => readFileSync(path, 'utf8')),
    'Cache-Control': site.isHashed(file) ? 'public, max-age=31536000, immutable' : 'no-cache',
  });
  res.sendFile(gzip ? `${file}.gz` : file, {
    root: site.root,
    acceptRanges: false,
    // npm gives every packed file the same date, so a date and a size do not tell two releases apart.
    etag: false,
    lastModified: false,
    headers: { ETag: entityTag(path), ...(gzip && { 'Content-Encoding': 'gzip' }) },
  });
}

function entityTag(path: string): string {
  const { size, ctimeMs } = statSync(path);
  return `W/"${size.toString(36)}-${Math.floor(ctimeMs).toString(36)}"`;
}
