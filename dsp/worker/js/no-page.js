// Stands in for each module of cmaj_api that needs a page.

export default {};
