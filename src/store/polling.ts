import { Observable } from 'rxjs';

/** Ticks while someone listens, without keeping the process alive. */
export function polling(ms: number): Observable<void> {
  return new Observable((subscriber) => {
    const timer = setInterval(() => subscriber.next(), ms).unref();
    return () => clearInterval(timer);
  });
}
