title: multipatch
author: the multipatch contributors
copyright: "2026"
only_build_toc_files: true
exclude_patterns:
  [".*", _build, benchmarks, data, dist, docs, lib, tests, "*.md", "**.ipynb_checkpoints"]
bibtex_bibfiles: [book/references.bib]

execute:
  # `cache` would serve stale results after a change to the library or to data/.
  execute_notebooks: inline
  timeout: 1800
  stderr_output: remove  # progress bars; a test sees that no stored notebook warns

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath]

html:
  extra_footer: Text under CC BY 4.0, code under the MIT licence.

sphinx:
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx_proof
    - sphinx_exercise
    - sphinx-mathjax-offline
    - multipatch.companion.site.extension
  recursive_update: true
  config:
    autodoc_typehints: none
    autodoc_member_order: bysource
    bibtex_reference_style: author_year
    html_static_path: [book/_static]
    html_context: {default_mode: auto}
    html_css_files: [book.css]
    html_theme_options:
      navbar_persistent: []
    myst_heading_anchors: 3
    napoleon_attr_annotations: false
    napoleon_use_ivar: true
    napoleon_use_rtype: false
    nitpick_ignore_regex: [["py:exc", "(Runtime|Value)Error"], ["py:.*", "RuntimeWarning"]]
    nb_code_prompt_hide: Hide code
    nb_code_prompt_show: Code
    nb_eval_name_regex: ".+"
    nb_merge_streams: true
    nb_render_markdown_format: myst
    proof_title_format: " %t"
