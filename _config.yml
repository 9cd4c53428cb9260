title: Where should the hospitals go?
author: the tbopt authors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", _build, tests, data, tbopt_helpers, "**.py", "**.ipynb_checkpoints"]

# The build executes the notebooks itself: Jupyter Book's cache misses changes in the library.
execute:
  execute_notebooks: "off"

parse:
  myst_enable_extensions: [dollarmath]

sphinx:
  extra_extensions: [sphinx-mathjax-offline, tbopt_helpers.publish.alt_text]
  recursive_update: true
  config:
    language: en_GB
    html_static_path: [book/_static]
    html_css_files: [book.css]
    html_js_files: [[explorer.js, {defer: defer}]]
    html_context:
      default_mode: light
    html_theme_options:
      navbar_persistent: []  # the theme's default leaves the phone menu dead
    myst_heading_anchors: 3
    nb_render_markdown_format: myst
    nb_code_prompt_show: Show plotting code
    nb_code_prompt_hide: Hide plotting code
    smartquotes_action: q  # dashes stay as typed, in flags and in districts' names
