import { apiUrl } from './request.js';

/** Addresses for links, so that the browser streams a download to disk itself. */
export const downloads = {
  study: (id: number): string => apiUrl(`/studies/${id}/zip`),
  series: (id: number): string => apiUrl(`/series/${id}/zip`),
  instance: (id: number): string => apiUrl(`/instances/${id}/file`),
  version: (id: number): string => apiUrl(`/versions/${id}/file`),
  setAside: (id: number): string => apiUrl(`/set-aside/${id}/file`),
};
