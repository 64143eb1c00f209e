"""What each paper numbers, listed from our copies of them and not from the book."""


def run(first, last, section=""):
    return [f"{section}{n}" for n in range(first, last + 1)]


def lettered(letters, *numbers):
    return [number + letter for number in numbers for letter in letters]


NUMBERED = {
    "Akuno et al. (2022)": {
        "Theorem": ["2.1", *run(1, 3, "3."), *run(1, 3, "4."), "6.1"],
        "Proposition": ["2.1", *run(1, 3, "3."), "4.1"],
        "Corollary": ["2.1", "3.1", "3.2", "4.1", "4.2"],
        "Lemma": ["2.1", "3.1"],
        "Definition": ["3.1"],
        "Example": run(1, 3, "3."),
        "Figure": run(1, 22),
        "Table": run(1, 5),
        "Equation": [*run(1, 32), *run(34, 47), *lettered("abc", "33", "35")],
    },
    "Bichara et al. (2015)": {
        "Theorem": ["2.1", "2.2", "5.1"],
        "Equation": ["6", "14", "15", "16"],
    },
    "Bichara and Iggidr (2018)": {
        "Theorem": [*run(1, 4, "3."), *run(1, 3, "5.")],
        "Corollary": ["5.1"],
        "Lemma": ["5.1", "5.2"],
        "Remark": ["2.1", "3.1", "3.2"],
        "Figure": run(1, 6),
        "Table": ["1"],
        "Equation": [*run(1, 12), "13a", "13b", "14", "15"],
    },
    "Arino (2009)": {
        "Theorem": ["2.1", "2.2", *run(2, 17, "3."), "3.19"],
        "Corollary": ["3.18"],
        "Definition": ["3.1"],
        "Figure": ["2.1"],
        "Equation": [
            "1.1",
            *run(1, 4, "2."),
            *run(1, 39, "3."),
            *run(1, 8, "4."),
            *lettered("abcd", "1.1", "3.1", "3.2", "3.5", "3.10", "4.1", "4.7"),
            *lettered("ab", *run(2, 6, "4.")),
            *lettered("abc", "4.8"),
        ],
    },
    "Yin, Wu and Song (2023)": {
        "Theorem": [*run(1, 5, "1."), *run(1, 4, "3."), "4.1", "4.2"],
        "Lemma": [*run(1, 3, "2."), *run(1, 3, "3."), "4.1"],
        "Equation": [*run(1, 9, "1."), *run(1, 10, "2."), *run(1, 21, "3."), *run(1, 13, "4.")],
    },
}
# The paper and the name of each, with the papers in the book's order.
ITEMS = [
    (paper, f"Equation ({number})" if kind == "Equation" else f"{kind} {number}")
    for paper, kinds in NUMBERED.items()
    for kind, numbers in kinds.items()
    for number in numbers
]
