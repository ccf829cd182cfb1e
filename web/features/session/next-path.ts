/** Where to go after signing in: `next` if it is a path on this server, and the study list otherwise. */
export function nextPath(next: string, origin: string): string {
  if (!next.startsWith('/')) return '/';
  try {
    // The browser's own parser decides, since it reads `/\host` and `/<tab>/host` as other hosts.
    const url = new URL(next, origin);
    const isOurs = url.origin === origin && !url.pathname.startsWith('//');
    return isOurs && !url.pathname.startsWith('/sign-in') ? url.pathname + url.search + url.hash : '/';
  } catch {
    return '/';
  }
}
