/** The browser's storage, which may be full or forbidden. Each key starts with the version of its format. */

const PREFIX = "treeless.v1.";

type Area = "localStorage" | "sessionStorage";

export function read(area: Area, key: string): string | null {
  return attempt(() => window[area].getItem(PREFIX + key), null);
}

/** `null` removes the key. Says whether it succeeded. */
export function write(area: Area, key: string, value: string | null): boolean {
  return attempt(() => {
    if (value === null) {
      window[area].removeItem(PREFIX + key);
    } else {
      window[area].setItem(PREFIX + key, value);
    }
    return true;
  }, false);
}

export function keys(area: Area): string[] {
  const own = attempt(() => Object.keys(window[area]), []).filter((key) => key.startsWith(PREFIX));
  return own.map((key) => key.slice(PREFIX.length));
}

function attempt<T>(action: () => T, otherwise: T): T {
  try {
    return action();
  } catch {
    return otherwise;
  }
}
