import { storableClasses } from '../../archive/classes.js';
import type { Db } from '../../db/schema.js';
import { SOP_CLASS } from '../classes.js';
import { echoProvider } from './echo.js';
import type { Provider } from './provider.js';
import { storeProvider } from './store.js';

export type ProviderOf = (sopClass: string) => Provider | undefined;

const PROVIDERS = new Map<string, Provider>([[SOP_CLASS.verification, echoProvider]]);

/** Which of our services, if any, each SOP class belongs to. */
export async function currentProviders(db: Db): Promise<ProviderOf> {
  const isStorable = await storableClasses(db);
  return (sopClass) => PROVIDERS.get(sopClass) ?? (isStorable(sopClass) ? storeProvider : undefined);
}
