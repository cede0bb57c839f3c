<qgis labelsEnabled="1" readOnly="0" styleCategories="LayerConfiguration|Symbology|Labeling" version="3.22.0">
 <renderer-v2 enableorderby="0" forceraster="0" referencescale="-1" symbollevels="0" type="RuleRenderer">
  <rules key="{fcef31ad-4f15-421e-9271-d0b9e433c02c}">
   <rule filter="(coalesce(@map_id, '') &lt;&gt; 'case map' OR &quot;covered&quot; IS NULL) AND &quot;closed&quot; = 0" key="{ff533c64-b2ff-4214-9f31-d28eb7ba3f0f}" label="Main" symbol="0"/>
   <rule filter="coalesce(@map_id, '') &lt;&gt; 'case map' AND &quot;closed&quot; &lt;&gt; 0" key="{d7d32fd0-a789-4be0-86f6-1b4448e42c8d}" label="Closed" symbol="1"/>
   <rule filter="@map_id = 'case map' AND &quot;covered&quot; &lt; 0.5" key="{e0691f4c-5148-4b3b-b46e-2b68abe14a46}" label="Not covered" symbol="2"/>
   <rule filter="@map_id = 'case map' AND &quot;covered&quot; &gt;= 0.5" key="{b5f688a9-5c86-4f5d-826d-0c3cb748bd16}" label="Covered" symbol="3"/>
  </rules>
  <symbols>
   <symbol name="0" type="line">
    <layer class="SimpleLine">
     <Option type="Map">
      <Option name="capstyle" type="QString" value="round"/>
      <Option name="joinstyle" type="QString" value="bevel"/>
      <Option name="line_color" type="QString" value="135,149,161,255"/>
      <Option name="line_width" type="QString" value="0.4"/>
     </Option>
     <data_defined_properties>
      <Option type="Map">
       <Option name="properties" type="Map">
        <Option name="outlineWidth" type="Map">
         <Option name="active" type="bool" value="true"/>
         <Option name="expression" type="QString" value="CASE WHEN coalesce(@map_id, '') = 'locator map' THEN 0.12 ELSE clamp(0.2, 3 * &quot;diameter_m&quot;, 1.1) * if((coalesce(@map_id, '') IN ('site map', 'test map') AND attribute(@atlas_feature, 'is_close') = 1), 2, if(@map_id = 'overview map', &quot;fineness&quot;, 1)) END"/>
         <Option name="type" type="int" value="3"/>
        </Option>
       </Option>
       <Option name="type" type="QString" value="collection"/>
      </Option>
     </data_defined_properties>
    </layer>
   </symbol>
   <symbol name="1" type="line">
    <layer class="SimpleLine">
     <Option type="Map">
      <Option name="capstyle" type="QString" value="round"/>
      <Option name="joinstyle" type="QString" value="bevel"/>
      <Option name="line_color" type="QString" value="135,149,161,255"/>
      <Option name="line_style" type="QString" value="dot"/>
      <Option name="line_width" type="QString" value="0.4"/>
     </Option>
    </layer>
   </symbol>
   <symbol name="2" type="line">
    <layer class="SimpleLine">
     <Option type="Map">
      <Option name="capstyle" type="QString" value="round"/>
      <Option name="joinstyle" type="QString" value="bevel"/>
      <Option name="line_color" type="QString" value="230,159,0,255"/>
      <Option name="line_width" type="QString" value="0.45"/>
     </Option>
    </layer>
   </symbol>
   <symbol name="3" type="line">
    <layer class="SimpleLine">
     <Option type="Map">
      <Option name="capstyle" type="QString" value="round"/>
      <Option name="joinstyle" type="QString" value="bevel"/>
      <Option name="line_color" type="QString" value="0,114,178,255"/>
      <Option name="line_width" type="QString" value="0.35"/>
     </Option>
    </layer>
   </symbol>
  </symbols>
 </renderer-v2>
 <labeling type="simple">
  <settings calloutType="simple">
   <text-style fieldName="&quot;size&quot;" fontFamily="Arial" fontSize="6" fontSizeUnit="Point" fontWeight="50" isExpression="1" textColor="93,106,117,255" textOpacity="1">
    <families>
     <family name="Arial"/>
     <family name="Liberation Sans"/>
     <family name="Helvetica"/>
     <family name="Nimbus Sans"/>
    </families>
    <text-buffer bufferBlendMode="0" bufferColor="255,255,255,255" bufferDraw="1" bufferJoinStyle="128" bufferNoFill="1" bufferOpacity="1" bufferSize="0.8" bufferSizeUnits="MM"/>
   </text-style>
   <placement centroidInside="0" centroidWhole="0" dist="0.8" distUnits="MM" fitInPolygonOnly="0" geometryGenerator="" geometryGeneratorEnabled="0" geometryGeneratorType="PointGeometry" layerType="UnknownGeometry" lineAnchorClipping="0" lineAnchorPercent="0.5" lineAnchorType="0" maxCurvedCharAngleIn="25" maxCurvedCharAngleOut="-25" offsetType="0" offsetUnits="MM" overrunDistance="0" overrunDistanceUnit="MM" placement="2" placementFlags="10" polygonPlacementFlags="2" predefinedPositionOrder="TR,TL,BR,BL,R,L,TSR,BSR" preserveRotation="1" priority="1" quadOffset="4" repeatDistance="0" repeatDistanceUnits="MM" rotationAngle="0" rotationUnit="AngleDegrees" xOffset="0" yOffset="0"/>
   <rendering displayAll="0" drawLabels="1" fontLimitPixelSize="0" fontMaxPixelSize="10000" fontMinPixelSize="0" labelPerPart="0" limitNumLabels="0" maxNumLabels="2000" mergeLines="1" minFeatureSize="0" obstacle="0" obstacleFactor="1" obstacleType="1" scaleMax="0" scaleMin="0" scaleVisibility="0" unplacedVisibility="0" upsidedownLabels="0" zIndex="0"/>
   <dd_properties>
    <Option type="Map">
     <Option name="properties" type="Map">
      <Option name="Show" type="Map">
       <Option name="active" type="bool" value="true"/>
       <Option name="expression" type="QString" value="(coalesce(@map_id, '') IN ('site map', 'test map') AND attribute(@atlas_feature, 'is_close') = 1) OR (coalesce(@map_id, '') NOT LIKE '% map' AND @map_scale &lt; 3000)"/>
       <Option name="type" type="int" value="3"/>
      </Option>
     </Option>
     <Option name="type" type="QString" value="collection"/>
    </Option>
   </dd_properties>
  </settings>
 </labeling>
 <previewExpression>"link"</previewExpression>
 <layerGeometryType>1</layerGeometryType>
</qgis>
