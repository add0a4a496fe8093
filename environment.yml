# conda env create -f environment.yml && conda activate camplace
# or the same with micromamba create -f environment.yml
name: camplace
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.11
  - affine>=2.4
  - bokeh>=3.8
  - cloudpickle>=3.0
  - cvxpy>=1.9.1
  - ezdxf>=1.4
  - filelock>=3.13
  - highspy>=1.12
  - holoviews>=1.22
  - jinja2>=3.1
  - lazy-loader>=0.4
  - matplotlib-base>=3.10
  - numba>=0.62
  - numpy>=2.0
  - pandas>=2.2.2
  - panel>=1.9
  - param>=2.2
  - pillow>=10.1
  - pyogrio>=0.12
  - pypdfium2>=5.0
  - pyproj>=3.7
  - pyyaml>=6.0
  - rasterio>=1.4
  - rich>=13.0
  - scikit-image>=0.25
  - scipy>=1.15
  - shapely>=2.1.1
  - tornado>=6.4
  - typer>=0.16
  - ipywidgets>=8.1
  - jupyterlab>=4.3
  - distributed>=2025.1
  - pip
  - pip:  # this also brings pymoo, whose builds on conda-forge lag behind
      - --editable .[test,lint]
