import type { Station } from '../../../server/contract/schedule.js';
import { facts } from '../../format/phrases.js';

/** `others` are titles in use that the server's list may lack, such as that of a finished step. */
export function stationChoices(stations: Station[], others: string[]): { value: string; label: string }[] {
  const titles = new Set([...stations.map(({ aeTitle }) => aeTitle), ...others].filter(Boolean));
  return [...titles].sort().map((value) => ({ value, label: facts(value, descriptionOf(stations, value)) }));
}

export function descriptionOf(stations: Station[], title: string): string | undefined {
  return stations.find(({ aeTitle }) => aeTitle === title)?.description;
}
