// The page in a real browser. `.ci/page` sets this up and runs it.

const assert = require("node:assert/strict");
const { after, before, test } = require("node:test");
const { pathToFileURL } = require("node:url");
const { chromium } = require("playwright-core");

const { CHROMIUM, PAGE, NAMED_PAGE, NAME } = process.env;
let browser;

before(async () => {
  browser = await chromium.launch({ executablePath: CHROMIUM, args: ["--disable-gpu", "--disable-quic"] });
});
after(() => browser?.close());

/** Opens a page offline, and fails if it complains or asks for anything but itself. */
async function visit(file, options, use) {
  const context = await browser.newContext({ offline: true, ...options });
  const [page, url, trouble] = [await context.newPage(), pathToFileURL(file).href, []];
  page.on("console", (message) => trouble.push(message.text()));
  page.on("pageerror", (error) => trouble.push(error.message));
  page.on("request", (request) => request.url() === url || trouble.push(request.url()));
  await page.goto(url);
  const result = await use(page, page.locator(".viewer").first());
  await context.close();
  assert.deepEqual(trouble, []);
  return result;
}

/** The box of everything that is drawn in a view, rounded to pixels or not. */
const boxes = (viewer) =>
  viewer.locator("svg").evaluate((svg) =>
    [...svg.querySelectorAll("path, text")]
      .filter((element) => !element.closest("[display=none]") && element.getAttribute("d") !== "")
      .map((element) => element.getBBox())
      .flatMap(({ x, y, width, height }) => [x, y, x + width, y + height]),
  );

/** Asserts that an action changes a view. */
async function changes(viewer, action) {
  const before = await boxes(viewer);
  await action();
  const after = await boxes(viewer);
  assert.ok(after.length > 0 && after.every(Number.isFinite));
  assert.notDeepEqual(after, before);
}

async function middle(viewer) {
  await viewer.locator("svg").scrollIntoViewIfNeeded();
  const { x, y, width, height } = await viewer.locator("svg").boundingBox();
  return { x: x + width / 2, y: y + height / 2 };
}

test("the script draws what the page shows without it", async () => {
  const all = async (page) => Promise.all((await page.locator(".viewer").all()).map(boxes));
  const [still, live] = [await visit(PAGE, { javaScriptEnabled: false }, all), await visit(PAGE, {}, all)];
  assert.ok(still.length >= 4);
  assert.deepEqual(live.map((view) => view.length), still.map((view) => view.length));
  const expected = still.flat();
  live.flat().forEach((value, i) => assert.ok(Math.abs(value - expected[i]) < 0.5, `${value} for ${expected[i]}`));
});

test("no text leaves its figure or lies on other text", () =>
  visit(PAGE, {}, async (page) => {
    const faults = await page.evaluate(() => {
      document.querySelectorAll("details").forEach((fold) => (fold.open = true));
      return [...document.querySelectorAll("svg")].flatMap((svg) => {
        const frame = svg.getBoundingClientRect();
        const texts = [...svg.querySelectorAll("text")].map((text) => [text.textContent, text.getBoundingClientRect()]);
        const meet = (a, b) => a.left < b.right && b.left < a.right && a.top + 3 < b.bottom && b.top + 3 < a.bottom;
        const out = (a) => a.left < frame.left || a.right > frame.right || a.top < frame.top || a.bottom > frame.bottom;
        return texts
          .filter(([, box], i) => box.width > 0 && (out(box) || texts.slice(0, i).some((other) => meet(box, other[1]))))
          .map(([text]) => `${svg.ariaLabel}: ${text}`);
      });
    });
    assert.deepEqual(faults, []);
  }));

test("the mouse and the keys turn the view, and the button turns it back", () =>
  visit(PAGE, {}, async (page, viewer) => {
    const [start, { x, y }] = [await boxes(viewer), await middle(viewer)];
    await page.mouse.move(x, y);
    await page.mouse.down();
    await changes(viewer, () => page.mouse.move(x + 300, y - 120));
    await page.mouse.up();
    const dropped = await boxes(viewer);
    await page.mouse.move(x, y);
    assert.deepEqual(await boxes(viewer), dropped);
    for (const key of ["ArrowLeft", "ArrowRight", "ArrowUp", "ArrowDown"]) {
      await changes(viewer, () => page.keyboard.press(key));
    }
    await viewer.getByRole("button").click();
    assert.deepEqual(await boxes(viewer), start);
  }));

test("a finger turns the view", () =>
  visit(PAGE, { hasTouch: true }, async (page, viewer) => {
    const [session, { x, y }] = [await page.context().newCDPSession(page), await middle(viewer)];
    const touch = (type, ...touchPoints) => session.send("Input.dispatchTouchEvent", { type, touchPoints });
    await changes(viewer, async () => {
      await touch("touchStart", { x, y });
      await touch("touchMove", { x: x + 60, y: y + 60 });
      await touch("touchEnd");
    });
  }));

test("every view steps along its path, and its models can be switched", () =>
  visit(PAGE, {}, async (page) => {
    for (const viewer of await page.locator(".viewer").all()) {
      const [slider, caption] = [viewer.getByRole("slider"), viewer.locator("output")];
      await changes(viewer, () => viewer.getByRole("checkbox").first().click());
      if ((await slider.getAttribute("max")) === "0") continue;
      await changes(viewer, () => slider.fill("0"));
      const first = await caption.innerText();
      assert.match(first, /^(Pose|Frame) \d+$/);
      await changes(viewer, () => viewer.locator("svg").press("PageDown"));
      assert.notEqual(await caption.innerText(), first);
    }
  }));

test("a name with markup stays text", () =>
  visit(NAMED_PAGE, {}, async (page, viewer) => {
    assert.equal(await page.locator("#planted").count(), 0);
    for (const holder of ["td", "label", "svg text"]) {
      assert.ok((await page.locator(holder).allTextContents()).includes(NAME), holder);
    }
    await changes(viewer, () => viewer.getByLabel(NAME).click());
  }));
