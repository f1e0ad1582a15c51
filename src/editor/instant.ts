export type InstantResult = { instant: Date } | { fault: string };

const ADVICE = 'write it as YYYY-MM-DD or YYYY-MM-DDThh:mm:ssZ';

const DAY = /(?<year>\d{4})-(?<month>\d\d?)-(?<day>\d\d?)/;
const TIME = /(?<hour>\d\d?):(?<minute>\d\d)(?::(?<second>\d\d)(?:[.,](?<fraction>\d+))?)?/;
const ZONE = /Z|UTC|(?<sign>[+-])(?<zoneHour>[01]?\d|2[0-3])(?::?(?<zoneMinute>[0-5]\d))?/;
const ISO_DATE = new RegExp(`^${DAY.source}(?:(?:T|\\s+)${TIME.source}\\s*(?:${ZONE.source})?)?$`, 'i');
const YEAR_LAST = /^(\d\d?)[/.-](\d\d?)[/.-]\d{2,4}\b/;

/**
 * Reads a configured date as one instant, the same in every time zone.
 * `new Date(text)` would take a time without a zone as local, guess at 03/04/2020, and roll 30 February into March.
 */
export function toInstant(value: unknown): InstantResult {
  if (typeof value === 'string') return parse(value.trim());
  // A TOML time of day, such as 07:32:00, arrives as a date in the year 0.
  if (value instanceof Date && value.getUTCFullYear() > 0) return { instant: new Date(value.getTime()) };
  return { fault: `must be a date; ${ADVICE}` };
}

function parse(text: string): InstantResult {
  const parts = ISO_DATE.exec(text)?.groups;
  if (!parts) {
    const fault = isAmbiguous(text)
      ? 'is ambiguous, as the day or the month may come first'
      : 'is not an ISO date';
    return { fault: `${fault}; ${ADVICE}` };
  }

  const two = (name: string): string => (parts[name] ?? '').padStart(2, '0');
  const clock = `${parts.year}-${two('month')}-${two('day')}T${two('hour')}:${two('minute')}:${two('second')}`;
  if (!exists(clock)) return { fault: 'is impossible: there is no such day or time' };

  const milliseconds = (parts.fraction ?? '').padEnd(3, '0').slice(0, 3);
  const zone = `${parts.sign ?? '+'}${two('zoneHour')}:${two('zoneMinute')}`;
  return { instant: new Date(`${clock}.${milliseconds}${zone}`) };
}

function isAmbiguous(text: string): boolean {
  const [, first, second] = YEAR_LAST.exec(text) ?? [];
  return Number(first) <= 12 && Number(second) <= 12;
}

function exists(clock: string): boolean {
  const date = new Date(`${clock}Z`);
  return !Number.isNaN(date.getTime()) && date.toISOString().startsWith(clock);
}
