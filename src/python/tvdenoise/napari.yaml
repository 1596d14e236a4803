name: tvdenoise
display_name: tvdenoise
categories: [Image Processing]
contributions:
  commands:
    - id: tvdenoise.widget
      python_name: tvdenoise._napari_widget:DenoiseWidget
      title: Denoise a layer
  widgets:
    - command: tvdenoise.widget
      display_name: Denoise
