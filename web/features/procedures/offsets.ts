const UNIT_MINUTES = { d: 1440, h: 60, min: 1 };

/** `1650` gives `1 d 3 h 30 min`. */
export function formatOffset(minutes: number): string {
  const parts = [`${Math.floor(minutes / 1440)} d`, `${Math.floor(minutes / 60) % 24} h`, `${minutes % 60} min`];
  return parts.filter((part) => !part.startsWith('0')).join(' ') || '0 min';
}

/** The minutes in what `formatOffset` writes, or in `1.5 h`, or in a bare number. Undefined for any other text. */
export function parseOffset(text: string): number | undefined {
  let minutes = 0;
  const rest = text
    .toLowerCase()
    .replace(
      /(\d+(?:[.,]\d+)?)\s*(?:(d)(?:ays?)?|(h)(?:ours?)?|m(?:in(?:ute)?s?)?|$)/g,
      (_, amount: string, day?: 'd', hour?: 'h') => {
        minutes += Number(amount.replace(',', '.')) * UNIT_MINUTES[day ?? hour ?? 'min'];
        return '';
      },
    );
  return rest.trim() === '' ? Math.round(minutes) : undefined;
}
