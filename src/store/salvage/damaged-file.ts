import { type Entry, readTreePage } from './cells';
import { Pages } from './pages';

/** A table or an index, as the file's schema has it. */
export interface SchemaEntry {
  name: string;
  rootPage: number;
  sql: string | null;
}

/** Reads the tables and indexes of a damaged file, and passes over what cannot be read. */
export class DamagedFile {
  readonly schema: SchemaEntry[];
  readonly isSchemaWhole: boolean;
  private readonly pages: Pages;
  private readonly reached = new Set<number>();

  constructor(path: string) {
    this.pages = new Pages(path);
    const schema: SchemaEntry[] = [];
    this.isSchemaWhole = this.walk(1, ({ values: [, name, , rootPage, sql] }) =>
      schema.push({ name, rootPage, sql } as SchemaEntry),
    );
    this.schema = schema;
  }

  rootOf(name: string): number | undefined {
    return this.schema.find((entry) => entry.name === name)?.rootPage;
  }

  /** Visits the entries of the tree that starts at a page. Gives whether all of it could be read. */
  walk(rootPage: number, visit: (entry: Entry) => void): boolean {
    const seen = new Set([rootPage]);
    let isWhole = true;
    // A Set's loop also comes to what is added meanwhile, and adding a page twice cannot make it go round.
    for (const number of seen) {
      const { entries, children, isDamaged } = readTreePage(this.pages, number);
      this.reached.add(number);
      if (isDamaged) isWhole = false;
      for (const entry of entries) visit(entry);
      for (const child of children) seen.add(child);
    }
    return isWhole;
  }

  /**
   * The entries of each page that is in use though no tree leads to it, because a page above it is lost. There are
   * none if such pages cannot be told from free ones, whose outdated rows could send a message again.
   */
  *orphans(): Generator<Entry[]> {
    const free = this.pages.free();
    if (!free || !this.isSchemaWhole) return;
    for (const { rootPage } of this.schema) {
      if (!this.reached.has(rootPage)) this.walk(rootPage, () => undefined);
    }
    for (let number = 2; number <= this.pages.count; number++) {
      if (!this.reached.has(number) && !free.has(number)) yield readTreePage(this.pages, number).entries;
    }
  }

  close(): void {
    this.pages.close();
  }
}
