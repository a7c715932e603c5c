import { parseBody } from "./http.js";

/** The part of Web Storage that the SDK uses. Each method may also be asynchronous. */
export interface KeyValueStorage {
  getItem(key: string): string | null | undefined | Promise<string | null | undefined>;
  setItem(key: string, value: string): unknown;
  removeItem(key: string): unknown;
}

/** A storage that ends with the page or the process. */
export function memoryStorage(): KeyValueStorage {
  const items = new Map<string, string>();
  return {
    getItem: (key) => items.get(key),
    setItem: (key, value) => items.set(key, value),
    removeItem: (key) => items.delete(key),
  };
}

/** A page's own storage. Never Node's, which every user of a server would share. */
export function pageStorage(name: "localStorage" | "sessionStorage"): KeyValueStorage | undefined {
  try {
    return typeof document === "undefined" ? undefined : window[name];
  } catch {
    return undefined; // The browser blocks storage for this site.
  }
}

/** One object, kept under one key. */
export class Slot<Value extends object> {
  constructor(
    private readonly storage: KeyValueStorage,
    readonly key: string,
  ) {}

  async read(): Promise<Value | undefined> {
    return parseBody((await this.storage.getItem(this.key)) ?? "") as Value | undefined;
  }

  async write(value: Value): Promise<void> {
    await this.storage.setItem(this.key, JSON.stringify(value));
  }

  async clear(): Promise<void> {
    await this.storage.removeItem(this.key);
  }
}
