"""Blocks as they come from a spreadsheet's clipboard."""

PASTE = """(input, text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    input.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true}));
}"""
GRID = "rows => rows.map(row => [...row.querySelectorAll('input')].map(input => input.value).join('|'))"
# The block, the grid that it should give (product, opening stock, weeks), and whether the page says what it left out.
BLOCKS = [
    ("Box|5|9|5|9|5|9|5|9|5|8\nLid|7", ["Box||5|9|5|9|5|9|5|9|5|8", "Lid||7"], False),
    ("Box|-|1,200\nLid||3", ["Box||-|1,200", "Lid|||3"], False),
    ("Box\nLid", ["Box", "Lid"], False),
    ("SKU|52|53|1\nBox|5|9|4", ["Box||5|9|4"], True),
    ("SKU|04.01.2027|11.01.2027\nBox|5|9", ["Box||5|9"], True),
    ("|1|2\nBox|5|9", ["Box||5|9"], True),
    ("Item|Name|On stock|W1|W2|Total\nB-1|Box|40|5|9|14\nTotal||40|5|9|14", ["B-1|40|5|9"], True),
    ("Total care|5|9\nLid|7|n/a", ["Total care||5|9", "Lid||7|n/a"], False),
]


def test_a_pasted_block_fills_the_grid_without_its_headers_and_totals(signed_in):
    page = signed_in
    for block, wanted, told in BLOCKS:
        page.goto("/quick-plan/")
        page.get_by_label("Product, 1").evaluate(PASTE, f"{block}\n".replace("|", "\t").replace("\n", "\r\n"))
        rows = [row.rstrip("|") for row in page.locator("#quick-grid tbody tr").evaluate_all(GRID)]
        assert (list(filter(None, rows)), page.locator("#left-out").is_visible()) == (wanted, told)

    page.get_by_label("First week").press("Backspace")
    page.get_by_role("button", name="Make the plan").click()
    assert page.get_by_label("First week").evaluate("input => input.validity.badInput && input.matches(':focus')")
