const ANY_OF = new Intl.ListFormat('en-GB', { type: 'disjunction' });
const ALL_OF = new Intl.ListFormat('en-GB', { type: 'conjunction' });

export function anyOf(items: string[]): string {
  return ANY_OF.format(items);
}

export function allOf(items: string[]): string {
  return ALL_OF.format(items);
}

/** Joins the facts that are present. */
export function facts(...parts: (string | false | null | undefined)[]): string {
  return parts.filter(Boolean).join(' · ');
}
