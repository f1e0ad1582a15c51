/** A date as YAML and TOML write it, with an optional time and zone. */
export const DATE =
  /^(\d{4})-(\d\d?)-(\d\d?)(?:(?:T|[ \t]+)(\d\d?):(\d\d?)(?::(\d\d?)(?:\.(\d+))?)?[ \t]*(?:Z|([+-]\d\d?)(?::?(\d\d))?)?)?$/i;

/** The instant that `text` names, in UTC unless it has a zone; an invalid `Date` if there is no such instant. */
export function readDate(text: string): Date {
  const [, year, month, day, hour, minute, second, fraction = '', zoneHours = '+0', zoneMinutes] =
    DATE.exec(text) ?? [];
  const pad = (digits = ''): string => digits.padStart(2, '0');
  const clock = `${year}-${pad(month)}-${pad(day)}T${pad(hour)}:${pad(minute)}:${pad(second)}`;
  // `Date` rolls 30 February over into March, which shows when it is printed again.
  if (!new Date(`${clock}Z`).toJSON()?.startsWith(clock)) return new Date(NaN);
  const zone = `${zoneHours.charAt(0)}${pad(zoneHours.slice(1))}:${pad(zoneMinutes)}`;
  return new Date(`${clock}.${fraction.padEnd(3, '0').slice(0, 3)}${zone}`);
}
