import type { RuleInput } from '../../../server/contract/network.js';
import { allOf, anyOf } from '../../format/phrases.js';

/** `classNames` gives a storage class's name by its UID. */
export function ruleSentence(rule: RuleInput, destination: string, classNames: ReadonlyMap<string, string>): string {
  const { senders, modalities, sopClasses, attributes, commit } = rule;
  const words = [
    'Send every',
    anyOf(modalities),
    'object',
    sopClasses.length > 0 && `of class ${anyOf(sopClasses.map((uid) => classNames.get(uid) || uid))}`,
    senders.length > 0 ? `from ${anyOf(senders)}` : 'that arrives',
    attributes.length > 0 && `with ${allOf(attributes.map(({ key, value }) => `${key} matching “${value}”`))}`,
    `to ${destination}`,
  ];
  return `${words.filter(Boolean).join(' ')}${commit ? ', and ask for commitment' : ''}.`;
}
