import type { ServerInfo } from '../../../server/contract/preferences.js';

/** A device cannot call "every address", so give it the one by which the browser reached us. */
export function reachableHost({ host }: ServerInfo, pageHost: string): string {
  return ['0.0.0.0', '::'].includes(host) ? pageHost : host;
}

export function storescuLine(server: ServerInfo, pageHost: string): string {
  const title = /^[\w.-]+$/.test(server.aeTitle) ? server.aeTitle : `'${server.aeTitle.replaceAll("'", "'\\''")}'`;
  return `storescu -aec ${title} +sd +r ${reachableHost(server, pageHost)} ${server.dicomPort} FOLDER`;
}
