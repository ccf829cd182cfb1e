import { useEffect, useState } from 'react';
import { toDicomDate } from '../format/dates.js';

/** Changes at midnight, for a screen that is left open. It polls, since a laptop's timers stop while it sleeps. */
export function useToday(): Date {
  const [today, setToday] = useState(() => new Date());
  useEffect(() => {
    const timer = setInterval(() => {
      if (toDicomDate(new Date()) !== toDicomDate(today)) setToday(new Date());
    }, 30_000);
    return () => clearInterval(timer);
  }, [today]);
  return today;
}
